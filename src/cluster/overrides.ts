import { AsyncLocalStorage } from 'node:async_hooks';
import { ending } from '../values/steps.ts';

/**
 * Replaces something global for the length of some runs. Async ones may overlap with each other and
 * with other tests, so the replacement asks whose code is calling it.
 */
export class Override<Run> {
  readonly #runs = new AsyncLocalStorage<Run>();
  readonly #install: (current: () => Run | undefined) => () => void;
  #count = 0;
  #undo: (() => void) | undefined;

  /** `install` gives the function that undoes it. */
  constructor(install: (current: () => Run | undefined) => () => void) {
    this.#install = install;
  }

  get isInstalled(): boolean {
    return this.#count > 0;
  }

  during<Result>(run: Run, work: () => Result): Result {
    if (this.#count++ === 0) this.#undo = this.#install(() => this.#runs.getStore());
    return ending(
      () => this.#runs.run(run, work),
      () => {
        if (--this.#count > 0) return;
        this.#undo?.();
        // While it is enabled, every promise in the process pays for it.
        this.#runs.disable();
      },
    );
  }
}
