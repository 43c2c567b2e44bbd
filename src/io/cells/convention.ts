import { quote } from '../../values/format.ts';

/** A cell that cannot be converted. Its row is a bad row. */
export class BadCell extends Error {}

/** A cell with two readings. Skipping its row would not help, so this is always an error. */
export class AmbiguousCell extends Error {}

/** One of two ways to write something, such as the decimal mark, learnt from cells that show it. */
export class Convention<Choice extends string> {
  readonly #given: Choice | undefined;
  readonly #wider: Convention<Choice> | undefined;
  readonly #seen = new Set<Choice>();
  #assumed: { readonly choice: Choice; readonly text: string; readonly advice: string } | undefined;

  /** A column's convention falls back on a `wider` one, that of its file. */
  constructor(given: Choice | undefined, wider?: Convention<Choice>) {
    this.#given = given;
    this.#wider = wider;
  }

  /** Notes a cell that can be read in one way only. Says whether that way is allowed. */
  observe(choice: Choice): boolean {
    if (this.#given) return choice === this.#given;
    if (this.#assumed && this.#assumed.choice !== choice) {
      throw new AmbiguousCell(
        `this cell casts doubt on how the earlier ${quote(this.#assumed.text)} was read. ${this.#assumed.advice}`,
      );
    }
    this.#seen.add(choice);
    if (this.#wider) this.#wider.#seen.add(choice);
    return true;
  }

  /** How to read a cell that has two readings. */
  settle(text: string, advice: string, usual?: Choice): Choice {
    if (this.#given) return this.#given;
    const seen = this.#seen.size === 0 && this.#wider ? this.#wider.#seen : this.#seen;
    const choice = seen.size === 1 ? [...seen][0] : seen.size === 0 ? usual : undefined;
    if (!choice) throw new AmbiguousCell(`${quote(text)} is ambiguous. ${advice}`);
    this.#assumed ??= { choice, text, advice };
    return choice;
  }

  /** Keeps what was seen, but forgets what was assumed before it had been seen. */
  endSurvey(): void {
    this.#assumed = undefined;
  }
}
