import { watchThis } from '../closures/arrow-this.ts';
import type { Arrow, CapturedState } from '../closures/captured-state.ts';
import { currentTask } from '../engine/tasks/scope.ts';

/** A watched call is slow. Arrows from one piece of code that share a `this` are given up on after this many. */
const MOST_CALLS = 50;

interface Watch {
  readonly arrows: Arrow[];
  readonly selves: Set<unknown>;
  calls: number;
  stop?(): void;
}

/** Adds the `this` of each arrow function to the captured state, just before a task first uses it. */
export class ArrowWatch {
  readonly #state: CapturedState;
  readonly #onAdded: () => void;
  /** By the place of the arrows' code. */
  readonly #watches = new Map<string, Watch>();

  constructor(state: CapturedState, onAdded: () => void) {
    this.#state = state;
    this.#onAdded = onAdded;
    this.#watchNewArrows();
  }

  /** To be called between calls of the user's functions. */
  tidy(): void {
    for (const watch of this.#watches.values()) {
      if (!watch.stop) continue;
      const count = new Set(watch.arrows.map(({ fn }) => fn)).size;
      if (watch.selves.size < count && watch.calls < MOST_CALLS) continue;
      watch.stop();
      watch.stop = undefined;
    }
  }

  end(): void {
    for (const { stop } of this.#watches.values()) stop?.();
    this.#watches.clear();
  }

  #watchNewArrows(): void {
    for (const arrow of this.#state.arrows.splice(0)) {
      const { place } = arrow.closure;
      const watch: Watch = this.#watches.get(place) ?? { arrows: [], selves: new Set(), calls: 0 };
      this.#watches.set(place, watch);
      watch.arrows.push(arrow);
      watch.stop ??= watchThis(arrow.fn, (self) => this.#saw(watch, self));
    }
  }

  #saw(watch: Watch, self: unknown): void {
    if (!currentTask()) return;
    watch.calls++;
    if (watch.selves.has(self)) return;
    watch.selves.add(self);
    for (const arrow of watch.arrows) this.#state.addThis(arrow, self);
    this.#watchNewArrows();
    this.#onAdded();
  }
}
