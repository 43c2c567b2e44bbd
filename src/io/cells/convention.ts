import type { RowFileOptions } from '../../engine/plan/files.ts';
import { quote } from '../../values/format.ts';

/** A cell that cannot be converted. Its row is a bad row. */
export class BadCell extends Error {}

/** A cell with two readings. Skipping its row would not help, so this is always an error. */
export class AmbiguousCell extends Error {}

/** The keys of a record may never repeat. */
const MOST_COLUMNS = 10_000;

/** A cell with two readings. */
export interface Doubt<Choice extends string = string> {
  readonly text: string;
  readonly advice: string;
  readonly usual?: Choice;
  /** How it was read, if that is known. */
  readonly choice?: Choice;
}

/** One of two ways to write something, such as the decimal mark, learnt from cells that show it. */
export class Convention<Choice extends string> {
  readonly seen = new Set<Choice>();
  /** Whether a cell has gone against what is usual for its look, as `12.31.2024` does. */
  isUnusual = false;
  /** The first cell with two readings that was read, and the first that a survey passed over. */
  assumed: Doubt<Choice> | undefined;
  passedOver: Doubt<Choice> | undefined;
  readonly #given: Choice | undefined;
  readonly #read: Conventions;
  readonly #wider: Convention<Choice> | undefined;

  /** A column's convention falls back on a `wider` one, that of the whole read. */
  constructor(given: Choice | undefined, read: Conventions, wider?: Convention<Choice>) {
    this.#given = given;
    this.#read = read;
    this.#wider = wider;
  }

  /** Notes a cell that can be read in one way only. Says whether that way is allowed. */
  observe(choice: Choice, isUnusual: boolean): boolean {
    if (this.#given) return choice === this.#given;
    if (this.assumed && this.assumed.choice !== choice && !this.#read.isSurveying) {
      throw new AmbiguousCell(
        `this cell casts doubt on how the earlier ${quote(this.assumed.text)} was read. ${this.assumed.advice}`,
      );
    }
    if (!isUnusual && this.seen.has(choice)) return true;
    for (const convention of this.#wider ? [this, this.#wider] : [this]) {
      convention.seen.add(choice);
      convention.isUnusual ||= isUnusual;
    }
    return true;
  }

  /** How to read a cell that has two readings. */
  settle(text: string, advice: string, usual?: Choice): Choice {
    if (this.#given) return this.#given;
    // A survey has no use for the value.
    if (this.#read.isSurveying) {
      this.passedOver ??= { text, advice, usual };
      throw UNSETTLED;
    }
    this.#read.surveyAllFiles();
    const { seen, isUnusual } = this.seen.size === 0 && this.#wider ? this.#wider : this;
    // Cells of another look, such as those of a file with semicolons, do not overrule the usual reading.
    const readings = new Set(usual && !isUnusual ? [usual, ...seen] : seen);
    const choice = readings.size === 1 ? [...readings][0] : undefined;
    const conflict = readings.size > 1 ? ', since the input has both ways of writing it' : '';
    if (!choice) throw new AmbiguousCell(`${quote(text)} is ambiguous${conflict}. ${advice}`);
    this.assumed ??= { choice, text, advice };
    return choice;
  }
}

const UNSETTLED = new AmbiguousCell('The survey is not over.');

export interface ColumnConventions {
  readonly marks: Convention<'.' | ','>;
  readonly orders: Convention<'dmy' | 'mdy'>;
}

/** How one read writes numbers and dates. All of its files share this. */
export class Conventions {
  isSurveying = false;
  readonly #options: RowFileOptions;
  readonly #whole: ColumnConventions;
  readonly #columns = new Map<string, ColumnConventions>();
  #surveyFiles: ((conventions: Conventions) => void) | undefined;

  /** `surveyFiles` looks into every file of the read. It is put off until a cell has two readings. */
  constructor(options: RowFileOptions, surveyFiles?: (conventions: Conventions) => void) {
    this.#options = options;
    this.#surveyFiles = surveyFiles;
    this.#whole = this.#create();
  }

  of(column: string): ColumnConventions {
    let conventions = this.#columns.get(column);
    if (!conventions) {
      conventions = this.#create(this.#whole);
      if (this.#columns.size < MOST_COLUMNS) this.#columns.set(column, conventions);
    }
    return conventions;
  }

  get columns(): ReadonlyMap<string, ColumnConventions> {
    return this.#columns;
  }

  surveyAllFiles(): void {
    const survey = this.#surveyFiles;
    this.#surveyFiles = undefined;
    survey?.(this);
  }

  #create(wider?: ColumnConventions): ColumnConventions {
    const { decimal, dateOrder } = this.#options;
    return {
      marks: new Convention(decimal, this, wider?.marks),
      orders: new Convention(dateOrder, this, wider?.orders),
    };
  }
}
