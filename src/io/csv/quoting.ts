import { quote } from '../../values/format.ts';
import { NotText } from '../text/decode.ts';
import { twoReadings } from './ambiguity.ts';
import { type Parsed, parseRecord, type Quoting, type Separation, splitLine } from './syntax.ts';

export interface Dialect extends Separation {
  /** The ways of quoting that the file may use, the likeliest first. */
  readonly quotings: readonly Quoting[];
  /** Set where the file's name shows which of two equally good quotings is meant. */
  readonly trustsFirst?: boolean;
  readonly comment?: string;
  /** How many cells a record should have. By default as many as the one before it. */
  readonly width?: number;
}

/** What a judge has learnt, as data. A way of quoting is its position in the dialect's list. */
export interface Rulings {
  readonly quotings: readonly number[];
  readonly differedAt: readonly (readonly [quoting: number, line: number])[];
}

interface Trial {
  readonly quoting: Quoting;
  readonly parsed: Parsed;
  readonly cost: number;
}

const SLOPPY = 1;
const MISFIT = 2;
const IMPOSSIBLE = 4;

function optionFor(quoting: Quoting, rival: Quoting): string {
  if (!quoting) return 'quote: false';
  return rival ? `escape: ${quote(quoting.escape)}` : `quote: ${quote(quoting.quote)}`;
}

const areAlike = (a: Parsed, b: Parsed): boolean =>
  a === b || (a.end === b.end && a.cells.every((cell, at) => cell === b.cells[at]));

/**
 * Reads each record that has a quote in every way that still fits the file, and drops the ways that
 * a record rules out. If that shows an earlier record to have been misread, it throws.
 */
export class QuotingJudge {
  quotings: readonly Quoting[];
  readonly #dialect: Dialect;
  readonly #separation: Separation;
  readonly #isSurvey: boolean;
  /** For a way that was passed over, the first line that it would have read differently. */
  readonly #differedAt = new Map<Quoting, number>();
  readonly #hasGivenWidth: boolean;
  #width: number | undefined;

  /** A survey only narrows the ways down, and never throws. */
  constructor(dialect: Dialect, isSurvey = false) {
    this.quotings = dialect.quotings;
    this.#dialect = dialect;
    this.#separation = { delimiter: dialect.delimiter, padded: dialect.padded };
    this.#isSurvey = isSurvey;
    this.#width = dialect.width;
    this.#hasGivenWidth = dialect.width !== undefined;
  }

  rulings(): Rulings {
    const all = this.#dialect.quotings;
    return {
      quotings: this.quotings.map((quoting) => all.indexOf(quoting)),
      differedAt: [...this.#differedAt].map(([quoting, line]) => [all.indexOf(quoting), line]),
    };
  }

  /** Goes on where the judge of the text above left off. */
  resume({ quotings, differedAt }: Rulings): this {
    const all = this.#dialect.quotings;
    this.quotings = quotings.map((at) => all[at]);
    for (const [at, line] of differedAt) this.#differedAt.set(all[at], line);
    return this;
  }

  noteWidth(cells: readonly string[]): void {
    // A single cell may be a title.
    if (!this.#hasGivenWidth && cells.length > 1) this.#width = cells.length;
  }

  /** The record whose first line lies from `start` to `end`, or nothing if it needs more text. */
  read(text: string, start: number, end: number, isAll: boolean, line: number): Parsed | undefined {
    const only = this.quotings.length === 1 && this.quotings[0];
    if (!only) return this.#weigh(text, start, end, isAll, line);
    const parsed = parseRecord(text, start, this.#separation, only);
    return !isAll && parsed.end === text.length ? undefined : parsed;
  }

  #weigh(
    text: string,
    start: number,
    end: number,
    isAll: boolean,
    line: number,
  ): Parsed | undefined {
    const trials = this.#try(text, start, end);
    if (!isAll && trials.some(({ parsed }) => parsed.end === text.length)) return undefined;
    if (trials.length === 1) return trials[0].parsed;
    const [leader] = trials;
    trials.sort((a, b) => a.cost - b.cost);
    if (trials[0].cost === IMPOSSIBLE) return leader.parsed;
    const worst = trials[0].cost < MISFIT ? MISFIT : IMPOSSIBLE;
    const [best, ...others] = trials.filter(({ cost }) => cost < worst);
    if (!this.#isSurvey) this.#check(best, others, leader, line);
    this.quotings = [best, ...others].map(({ quoting }) => quoting);
    return best.parsed;
  }

  #try(text: string, start: number, end: number): Trial[] {
    let plain: Parsed | undefined;
    const trials = this.quotings.map((quoting): Trial => {
      if (!quoting) {
        const cells = splitLine(text.slice(start, end), this.#dialect);
        return { quoting, parsed: { cells, end }, cost: this.#fits(cells) ? 0 : IMPOSSIBLE };
      }
      const parsed = plain ?? parseRecord(text, start, this.#separation, quoting);
      // Without escapes of either kind, a record reads the same with both.
      if (!parsed.fault && !parsed.hasEscapedQuote && !text.slice(start, parsed.end).includes('\\'))
        plain = parsed;
      const cost = (this.#fits(parsed.cells) ? 0 : MISFIT) + (parsed.isSloppy ? SLOPPY : 0);
      return { quoting, parsed, cost: parsed.fault ? IMPOSSIBLE : cost };
    });
    if (!this.quotings.includes(false)) return trials;
    const isQuoted = trials.some(
      ({ quoting, parsed, cost }) => quoting && cost === 0 && this.#showsQuoting(parsed, text, end),
    );
    return trials.map((trial) =>
      isQuoted && !trial.quoting ? { ...trial, cost: IMPOSSIBLE } : trial,
    );
  }

  /** Whether only a writer that quotes cells would have written this well-formed record. */
  #showsQuoting(parsed: Parsed, text: string, firstLineEnd: number): boolean {
    if (parsed.hasEscapedQuote) return true;
    if (parsed.end === firstLineEnd)
      return (
        this.#width === undefined && parsed.cells.length > 1 && !parsed.quoted?.includes(false)
      );
    const [, ...lines] = text.slice(firstLineEnd, parsed.end).split(/\r\n|\n|\r/);
    const { length } = parsed.cells;
    return length === 1 || lines.some((line) => splitLine(line, this.#dialect).length !== length);
  }

  #fits(cells: readonly string[]): boolean {
    const width = this.#width ?? cells.length;
    return cells.length === width || (cells.length === width + 1 && cells[width] === '');
  }

  #check(best: Trial, others: readonly Trial[], leader: Trial, line: number): void {
    const earlier = this.#differedAt.get(best.quoting);
    if (earlier !== undefined) {
      throw new NotText(
        `this record casts doubt on how the quotes of line ${earlier} were read. Pass ` +
          `{ ${optionFor(best.quoting, leader.quoting)} } as this one needs, or ` +
          `{ ${optionFor(leader.quoting, best.quoting)} } if it is a bad row.`,
      );
    }
    for (const other of others) {
      if (areAlike(best.parsed, other.parsed)) continue;
      const isCutElsewhere =
        other.parsed.end !== best.parsed.end ||
        (best.quoting &&
          other.quoting &&
          (other.parsed.hasEscapedQuote || best.parsed.hasEscapedQuote));
      if (other.cost === best.cost && isCutElsewhere && !this.#dialect.trustsFirst) {
        throw twoReadings(
          'the quotes here can be read in two ways.',
          { option: optionFor(best.quoting, other.quoting), records: [best.parsed.cells] },
          { option: optionFor(other.quoting, best.quoting), records: [other.parsed.cells] },
        );
      }
      if (!this.#differedAt.has(other.quoting)) this.#differedAt.set(other.quoting, line);
    }
  }
}
