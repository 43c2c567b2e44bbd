import { attempt } from '../../closures/links.ts';
import type { Survey } from '../../closures/survey.ts';
import type { Fields, UserFunction } from '../../values/kinds.ts';
import { NOTE_CHANGE, type Ref, type SentChange } from './graph.ts';

export type Change = Omit<SentChange, 'values'> & { readonly values: readonly unknown[] };

const MOST_CHANGES = 1000;

/**
 * A package's configuration lies where nothing can read it. So the driver notes the statements that
 * make it, such as `dayjs.extend(plugin)`, and each worker repeats them once.
 */
export class Changes {
  readonly noted: Change[] = [];
  readonly #survey: Survey;
  readonly #repeated = new Set<number>();

  constructor(survey: Survey) {
    this.#survey = survey;
  }

  /** For the driver, once the job has loaded. */
  watch(): void {
    let number = 0;
    const note = (
      holder: unknown,
      steps: string[],
      isCall: boolean,
      values: unknown[],
    ): unknown[] => {
      const root = this.#survey.pathOf(holder);
      if (!root) return values;
      // A loop that sets one thing again and again needs only its later turns.
      const id = String([root, steps]);
      const oldest =
        this.noted.length < MOST_CHANGES
          ? -1
          : this.noted.findIndex((change) => String([change.root, change.steps]) === id);
      if (oldest >= 0) this.noted.splice(oldest, 1);
      this.noted.push({ number: number++, root, steps, isCall, values });
      return values;
    };
    Reflect.set(globalThis, NOTE_CHANGE, note);
  }

  repeat(changes: readonly SentChange[], valuesOf: (ref: Ref) => unknown): void {
    for (const { number, root, steps, isCall, values } of changes) {
      if (this.#repeated.has(number)) continue;
      this.#repeated.add(number);
      const given = valuesOf(values) as unknown[];
      // It was noted before it ran, and may have thrown on the driver too.
      attempt(() => {
        const start = this.#survey.valueAt(root);
        const holder = steps
          .slice(0, -1)
          .reduce((value, step) => (value as Fields)[step], start) as Fields;
        const last = steps.at(-1);
        if (last === undefined) (start as UserFunction)(...given);
        else if (isCall) (holder[last] as UserFunction)(...given);
        else holder[last] = given[0];
      });
    }
  }
}
