import { describeStage } from '../engine/origins/labels.ts';
import type { Action } from '../engine/plan/backend.ts';
import { Misuse } from '../property/search.ts';

/** Has a job's async actions take turns, as they do on Spark, whose driver waits for each. */
export class AsyncActions {
  readonly #running = new Set<Action>();
  #last: Promise<void> = Promise.resolve();

  /** Waits for the action's turn, and gives the function that ends it. */
  async begin(action: Action): Promise<() => void> {
    const before = this.#last;
    let end: () => void;
    this.#running.add(action);
    this.#last = new Promise((resolve) => {
      end = resolve;
    });
    await before;
    return () => {
      this.#running.delete(action);
      end();
    };
  }

  assertEnded(): void {
    const [action] = this.#running;
    if (!action) return;
    throw new Misuse(
      `The job ended while this action was still running: ${describeStage(action)}\n` +
        'Put `await` before it. On Spark the driver may exit first, and the work is lost.',
    );
  }
}
