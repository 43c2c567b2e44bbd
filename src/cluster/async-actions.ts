import type { Node } from 'estree';
import { syntaxOf } from '../closures/syntax.ts';
import { parentsIn } from '../closures/tree.ts';
import { describeStage, type Labelled } from '../engine/origins/labels.ts';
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

/** Whether a node is a `forEach`, or a `map` whose list is thrown away, over a function that awaits. */
function dropsPromises(node: Node, parent: Node | undefined): boolean {
  if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return false;
  const { name } = node.callee.property as { name?: string };
  const [callback] = node.arguments;
  return (
    (name === 'forEach' || (name === 'map' && parent?.type === 'ExpressionStatement')) &&
    (callback as { async?: boolean })?.async === true &&
    [...parentsIn(callback).keys()].some(({ type }) => type === 'AwaitExpression')
  );
}

/** Throws if a stage's function starts work that nothing can wait for. */
export function assertAwaitsItsWork(stage: Labelled): void {
  const { fn } = stage.origin;
  const body = fn && /\(\s*async\b/.test(String(fn)) && syntaxOf(fn)?.node;
  if (!body || ![...parentsIn(body)].some((entry) => dropsPromises(...entry))) return;
  throw new Misuse(
    `This stage starts async work in a loop that does not wait for it: ${describeStage(stage)}\n` +
      'The task ends first, and on Spark that work is lost. Use `for … of` with `await`, or `await Promise.all(…)`, in an async stage.',
  );
}
