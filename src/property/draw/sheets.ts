import { shuffled } from '../../support/random.ts';
import type { Literal } from '../literals/literal.ts';
import { identityOfLeaf } from './domain.ts';
import type { Drawing } from './drawing.ts';
import {
  aligned,
  averaging,
  counting,
  type Grouping,
  heaps,
  lookalikes,
  opposites,
  relatives,
  siblings,
  spacing,
  summing,
} from './groups.ts';
import { related, withRelations } from './relations.ts';
import { changed, joined, type Row, type Source } from './rows.ts';

export interface Lengths {
  readonly minLength: number;
  readonly maxLength: number;
  /** Counts of rows above `maxLength` that may be reached all the same. */
  readonly reaches?: ReadonlySet<unknown>;
}

/** Where the row has no values for a grouping, the turn is not lost. */
function orRelatives(grouping: Grouping): Grouping {
  return (...args) => {
    const group = grouping(...args);
    return group.length > 0 ? group : relatives(...args);
  };
}

const ALIKE = [
  ...[relatives, relatives, relatives, siblings],
  ...[lookalikes, lookalikes, opposites, heaps].map(orRelatives),
];
const AS_ANY = [summing, summing, spacing, spacing, averaging];
const AS_COUNT = [counting, counting, counting, summing, spacing];
const AS_LARGE_COUNT = [counting, counting, summing, summing, spacing, averaging];
const AS_LENGTH = [counting];
const AS_GAP = [spacing];
const AS_SUM = [summing];
const AS_MEAN = [averaging];

function groupingsFor(
  { value, operator, isLength }: Literal,
  most: number,
): readonly ((literal: Literal) => Grouping)[] {
  if (typeof value !== 'number' || value === 0) return [];
  const isCount = Number.isInteger(value) && value > 1 && value <= most;
  if (isLength) return isCount ? AS_LENGTH : [];
  if (operator) return operator === '-' ? AS_GAP : operator === '/' ? AS_MEAN : AS_SUM;
  if (!isCount) return AS_ANY;
  return value > 12 ? AS_LARGE_COUNT : AS_COUNT;
}

/** The rows of each input while a run puts them together. */
export class Sheets {
  readonly rows: (readonly Row[])[];
  readonly #sources: readonly Source[];
  readonly #lengths: Lengths;
  readonly #drawing: Drawing;

  /** Starts from the rows of an earlier run, or from new ones. */
  constructor(
    sources: readonly Source[],
    lengths: Lengths,
    drawing: Drawing,
    earlier?: readonly (readonly Row[])[],
  ) {
    this.#sources = sources;
    this.#lengths = lengths;
    this.#drawing = drawing;
    this.rows = [...(earlier ?? [])];
    // Whichever input goes first fills the pools, and the others may not accept its values.
    const first = this.#anyInput();
    for (let turn = 0; turn < sources.length && !earlier; turn++) {
      const input = (first + turn) % sources.length;
      this.rows[input] = this.#newRows(input);
    }
  }

  /** Often adds a group of rows that meet the run's aim together, or that are nearly alike. */
  addGroup(): void {
    const { aim, decks, dice } = this.#drawing;
    const { maxLength } = this.#lengths;
    const aimed = aim ? groupingsFor(aim.literal, this.#longestGroup()) : [];
    const isAimed = aim && aimed.length > 0 && dice.chance(0.7);
    if (aim && this.#spansInputs(aim.literal) && maxLength > 0) this.#relateInputs(aim.literal);
    else if (maxLength >= 2 && (isAimed || dice.chance(0.5)))
      this.#add(
        isAimed
          ? decks.deal(aim.literal, aimed, dice)(aim.literal)
          : decks.deal(ALIKE, ALIKE, dice),
        !!isAimed,
      );
  }

  /** Gives every other input a row that a join may match with one of some input. */
  link(): void {
    const input = this.#anyInput();
    const model = this.#drawing.dice.pick(this.rows[input]);
    if (model) this.#alignWith(input, model, false);
  }

  /** Repeats the rows of an input, as they are or with one value changed. */
  repeat(): void {
    const { dice } = this.#drawing;
    const input = this.#anyInput();
    const isExact = dice.chance(0.5);
    const pairs = this.rows[input].flatMap((row) => [
      row,
      (isExact ? row : siblings(row, this.#drawing, 2)[1]) ?? row,
    ]);
    const start = dice.nextInt(0, Math.max(0, pairs.length - this.#lengths.maxLength));
    this.rows[input] = pairs.slice(start, start + this.#lengths.maxLength);
  }

  /** Draws one field of an input again. Now and then a value changes in all inputs, so that keys still match. */
  vary(): void {
    const drawing = this.#drawing;
    const { dice, aim } = drawing;
    const input = this.#anyInput();
    const { fields } = this.#sources[input];
    const aimed = fields.filter((field) => aim?.fields.includes(field));
    const field = dice.pick(aimed.length > 0 && dice.chance(0.6) ? aimed : fields);
    const renamed = new Map<unknown, unknown>();
    const isEverywhere = dice.chance(0.3);
    this.rows[input] = this.rows[input].map((row) => {
      const changes = row.picks.flatMap((pick) => {
        if (pick.field !== field || (!isEverywhere && dice.chance(0.25))) return [];
        const old = identityOfLeaf(pick.value);
        if (!isEverywhere || !renamed.has(old))
          renamed.set(old, drawing.aimed(field)?.value ?? drawing.fresh(field));
        return [[pick, renamed.get(old)] as const];
      });
      return changed(row, changes, drawing) ?? row;
    });
    for (const [other, rows] of isEverywhere ? this.rows.entries() : []) {
      if (other === input) continue;
      this.rows[other] = rows.map((row) => {
        const linked = row.picks.filter(
          ({ value, isAimed }) => !isAimed && renamed.has(identityOfLeaf(value)),
        );
        return (
          changed(
            row,
            linked.map((pick) => [pick, renamed.get(identityOfLeaf(pick.value))]),
            drawing,
          ) ?? row
        );
      });
    }
  }

  #add(grouping: Grouping, isAimed: boolean): void {
    const { dice } = this.#drawing;
    const { minLength, maxLength } = this.#lengths;
    const first = this.#anyInput();
    for (let turn = 0; turn < this.rows.length; turn++) {
      const input = (first + turn) % this.rows.length;
      const model =
        (dice.chance(isAimed ? 0.2 : 0.6) && dice.pick(this.rows[input])) || this.#loyalRow(input);
      const group = grouping(
        model,
        this.#drawing,
        isAimed ? this.#longestGroup() : maxLength,
      ).filter((row) => row !== undefined);
      if (group.length < 2) continue;
      // Other rows with the same key would spoil a sum or a count.
      const isAlone = dice.chance(isAimed ? 0.75 : 0.25);
      const kept = Math.max(0, (isAlone ? minLength : maxLength) - group.length);
      const all = [...this.rows[input].slice(0, kept), ...group];
      this.rows[input] = dice.chance(0.5) ? all : shuffled(all, () => dice.nextDouble());
      if (dice.chance(isAlone ? 0.75 : 0.3)) this.#alignWith(input, model, isAlone);
      return;
    }
  }

  /** Whether to take a number for what is made of two rows that a join has matched. */
  #spansInputs(literal: Literal): boolean {
    const { aims, dice } = this.#drawing;
    if (this.rows.length < 2 || typeof literal.value !== 'number' || literal.isLength) return false;
    const named = aims?.takers.named(literal) ?? [];
    const inputs = this.#sources.filter(({ fields }) =>
      named.some((field) => fields.includes(field)),
    );
    return dice.chance(literal.operator && inputs.length > 1 ? 0.7 : named.length === 0 ? 0.25 : 0);
  }

  /** Adds a row to each input. They match, and between them they give the literal. */
  #relateInputs(literal: Literal): void {
    const drawing = this.#drawing;
    const { minLength, maxLength } = this.#lengths;
    const first = this.#anyInput();
    const model = this.#loyalRow(first);
    const rows = this.rows.map((_, input) =>
      input === first ? model : aligned(this.#loyalRow(input), model, drawing),
    );
    const { parts } = related(joined(rows), literal, drawing) as ReturnType<typeof joined>;
    const kept = Math.max(0, (drawing.dice.chance(0.5) ? minLength : maxLength) - 1);
    for (const [input, row] of parts.entries())
      this.rows[input] = [...this.rows[input].slice(0, kept), row];
  }

  #longestGroup(): number {
    const { aim, aims } = this.#drawing;
    const { maxLength, reaches } = this.#lengths;
    const mayBeCount =
      aim && reaches?.has(aim.literal.value) && aims?.takers.named(aim.literal).length === 0;
    if (!mayBeCount) return maxLength;
    return Math.max(maxLength, (aim.literal.isLength ? 2 : 1) * Number(aim.literal.value) + 1);
  }

  #anyInput(): number {
    return this.#drawing.dice.nextInt(0, this.#sources.length - 1);
  }

  #newRow(input: number): Row {
    return withRelations(this.#sources[input].draw(this.#drawing), this.#drawing);
  }

  #loyalRow(input: number): Row {
    return this.#drawing.withLoyalty(1, () => this.#sources[input].draw(this.#drawing));
  }

  /** Has duplicates and, now and then, as few rows as it may. */
  #newRows(input: number): Row[] {
    const { dice } = this.#drawing;
    const { minLength, maxLength } = this.#lengths;
    const length = dice.chance(1 / 12) ? minLength : dice.nextInt(minLength, maxLength);
    const rows: Row[] = [];
    while (rows.length < length)
      rows.push((dice.chance(0.1) && dice.pick(rows)) || this.#newRow(input));
    return rows;
  }

  #alignWith(input: number, model: Row, isAlone: boolean): void {
    const { minLength, maxLength } = this.#lengths;
    for (const [other, rows] of this.rows.entries()) {
      if (other === input) continue;
      const kept = rows.slice(0, Math.max(0, (isAlone ? minLength : maxLength) - 1));
      this.rows[other] = [...kept, aligned(this.#loyalRow(other), model, this.#drawing)];
    }
  }
}
