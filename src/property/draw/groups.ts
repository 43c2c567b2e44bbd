import { SAFE } from '../leaves/numbers.ts';
import { isDate, type Literal } from '../literals/literal.ts';
import type { Drawing, Pick } from './drawing.ts';
import { apart, measurable, neutral, sharesOf, targetOf } from './relations.ts';
import { changed, type Row } from './rows.ts';

/** Makes rows that are alike but for what matters, out of one row. It gives `most` rows at most. */
export type Grouping = (row: Row, drawing: Drawing, most: number) => (Row | undefined)[];

function valuesOf(row: Row): Pick[] {
  return row.picks.filter(({ field }) => field.domain.leaf.type !== 'length');
}

/** The row with one value that differs a little: in case, by a space, by a day. */
export const relatives: Grouping = (row, drawing, most) => {
  const { dice, aim } = drawing;
  const all = valuesOf(row);
  const aimed = all.filter(({ field }) => aim?.fields.includes(field));
  const pick = dice.pick(aimed.length > 0 && dice.chance(0.5) ? aimed : all);
  if (!pick) return [];
  const { domain } = pick.field;
  // Few texts have both a case and an accent to lose.
  const richer = `${pick.value}é`;
  const value =
    typeof pick.value === 'string' && dice.chance(0.3) && domain.accepts(richer)
      ? richer
      : pick.value;
  const first = dice.next(8);
  const others = Array.from({ length: Math.min(most - 1, dice.pick([1, 2, 5, 11])) }, (_, at) =>
    domain.relative(value, first + at),
  );
  return [value, ...others].map((one) => changed(row, [[pick, one]], drawing));
};

export function redrawn(row: Row, picks: readonly Pick[], drawing: Drawing): Row {
  const changes = picks.map((pick) => [pick, drawing.fresh(pick.field)] as const);
  return changed(row, changes, drawing) ?? row;
}

/** Rows that tie in all values but one. */
export const siblings: Grouping = (row, drawing) => {
  const pick = drawing.dice.pick(valuesOf(row));
  return pick ? [row, redrawn(row, [pick], drawing)] : [];
};

const isDigits = ({ value, field }: Pick): boolean =>
  Number.isInteger(value) && field.domain.leaf.type === 'number';

/** Two rows whose texts or whole numbers differ, and yet read the same when they are joined. */
export const lookalikes: Grouping = (row, drawing) => {
  const { dice, aims } = drawing;
  const all = row.picks.filter((pick) => typeof pick.value === 'string' || isDigits(pick));
  const texts = all.filter((pick) => !isDigits(pick));
  const parts = texts.length > 1 && dice.chance(0.8) ? texts : all;
  const at = dice.nextInt(0, Math.max(0, parts.length - 2));
  const [first, second] = dice.chance(0.8) ? parts.slice(at) : parts.slice(at, at + 2).reverse();
  if (!second) return [];
  if (isDigits(first) || isDigits(second)) {
    const [start, middle, end] = [0, 0, 0].map(() => String(dice.nextInt(1, 9)));
    const as = (pick: Pick, text: string): [Pick, unknown] => [
      pick,
      isDigits(pick) ? Number(text) : text,
    ];
    return [
      changed(row, [as(first, start + middle), as(second, end)], drawing),
      changed(row, [as(first, start), as(second, middle + end)], drawing),
    ];
  }
  const joint = dice.pick([
    '',
    ...(aims?.blends.separators ?? []),
    ...(dice.chance(0.3) ? [','] : []),
  ]);
  return [
    changed(row, [[first, `${first.value}${joint}a`]], drawing),
    changed(row, [[second, `a${joint}${second.value}`]], drawing),
  ];
};

const numbersOf = (row: Row): Pick[] =>
  row.picks.filter(({ field }) => field.domain.leaf.type === 'number');

/** Two rows in which one number adds up to nothing. */
export const opposites: Grouping = (row, drawing) => {
  const pick = drawing.dice.pick(
    numbersOf(row).filter(
      ({ field, value }) => value !== 0 && field.domain.accepts(-Number(value)),
    ),
  );
  return pick ? [row, changed(row, [[pick, -Number(pick.value)]], drawing)] : [];
};

/** Great sums: several rows, up to a full input, with one number at its stated bound. */
export const heaps: Grouping = (row, drawing, most) => {
  const bounded = numbersOf(row).flatMap((pick) => {
    const edges = pick.field.domain.edges as number[];
    const bounds = [Math.min(...edges), Math.max(...edges)];
    return bounds.flatMap((bound) =>
      Math.abs(bound) > 1 && Math.abs(bound) < SAFE / most ? [[pick, bound] as const] : [],
    );
  });
  if (bounded.length === 0) return [];
  const count = drawing.dice.nextInt(Math.ceil(most / 3), most);
  return new Array(count).fill(changed(row, [drawing.dice.pick(bounded)], drawing));
};

/** Copies of a row. Often one value tells them apart, as an id would, or all but one do. */
function copies(row: Row, count: number, kept: Pick | undefined, drawing: Drawing): Row[] {
  const { dice } = drawing;
  const free = valuesOf(row).filter((pick) => pick !== kept && !pick.isAimed);
  const one = dice.pick(free);
  const measures = free.filter(({ field }) => field.domain.leaf.scale);
  const others = free.filter((pick) => pick !== one);
  const varied = one ? dice.pick([[], [], [one], [one], others, measures]) : [];
  const plain = (): Row | undefined =>
    changed(
      row,
      varied.map((pick) => [pick, pick.field.domain.plain(dice)]),
      drawing,
    );
  return Array.from({ length: count }, (_, at) => (at > 0 && varied.length > 0 && plain()) || row);
}

function withValues(
  rows: readonly Row[],
  at: number,
  values: readonly unknown[],
  drawing: Drawing,
): (Row | undefined)[] {
  return rows.map(
    (row, index) => row.picks[at] && changed(row, [[row.picks[at], values[index]]], drawing),
  );
}

/** As many rows as the literal says. For a length, often twice that, so that a cut loses much. */
export function counting(literal: Literal): Grouping {
  return (row, drawing, most) => {
    const past = Math.min(most, 2 * Number(literal.value) + 1);
    const count = literal.isLength && drawing.dice.chance(0.5) ? past : targetOf(literal, drawing);
    if (count > most) return [];
    const rows = copies(row, count, undefined, drawing);
    // Among equal rows nothing shows which of them a cut has kept.
    const isBlind = literal.isLength && rows.every((one) => one === row);
    return isBlind ? copies(row, count, undefined, drawing) : rows;
  };
}

function adding(literal: Literal, isMean: boolean): Grouping {
  return (row, drawing, most) => {
    const { dice } = drawing;
    const numbers = row.picks.filter(
      ({ field }) => field.domain.leaf.scale && !field.domain.leaf.scale.isTime,
    );
    const pick = dice.pick(measurable(row, literal).filter((one) => numbers.includes(one)));
    if (!pick) return [];
    const at = row.picks.indexOf(pick);
    const base = dice.chance(0.6) ? neutral(row, numbers, drawing) : row;
    const target = targetOf(literal, drawing);
    const fewest = Math.min(most, dice.chance(0.6) ? dice.nextInt(2, 3) : dice.nextInt(4, 12));
    for (let count = fewest; count <= Math.min(most, 100); count++) {
      const shares = sharesOf(isMean ? target * count : target, count, pick.field, dice);
      if (shares)
        return withValues(copies(base, count, base.picks[at], drawing), at, shares, drawing);
    }
    return [];
  };
}

/** Rows in which one field adds up to the literal. */
export const summing = (literal: Literal): Grouping => adding(literal, false);

/** Rows in which one field has the literal as its mean. */
export const averaging = (literal: Literal): Grouping => adding(literal, true);

/** Two rows in which one field lies the literal apart. */
export function spacing(literal: Literal): Grouping {
  return (row, drawing) => {
    const { dice } = drawing;
    const pick = dice.pick(measurable(row, literal));
    if (!pick) return [];
    const start = { ...pick, value: pick.field.domain.plain(dice) };
    const values = [start.value, apart(start, pick.field, targetOf(literal, drawing), drawing)];
    return withValues(copies(row, 2, pick, drawing), row.picks.indexOf(pick), values, drawing);
  };
}

function affinity(left: Pick, right: Pick): number {
  const [one, other] = [left, right].map(({ field }) => field.name?.toLowerCase() ?? '');
  if (left.field.domain === right.field.domain || one === other) return one === 'id' ? 2 : 3;
  return one.includes(other) || other.includes(one) ? 3 : Number(one === 'id' || other === 'id');
}

/** Mostly nothing. But a key may be the other table's in another case, as text, or with a prefix. */
function rewriting({ dice, aims }: Drawing): (value: unknown) => unknown {
  if (dice.chance(0.7)) return (value) => value;
  const affix = dice.pick(aims?.blends.texts ?? []) ?? '';
  return dice.pick([
    (value: unknown) => `${affix}${value}`,
    (value: unknown) => `${affix}${value}`,
    (value: unknown) => `${value}${affix}`,
    (value: unknown) => String(value).toUpperCase(),
    (value: unknown) => (isDate(value) ? value.toISOString() : String(value)).slice(0, 10),
    String,
  ]);
}

/** A row of another table, with values from `model` wherever they fit, so that a join may match the two. */
export function aligned(row: Row, model: Row, drawing: Drawing): Row {
  const { dice } = drawing;
  const rewrite = rewriting(drawing);
  const offered = valuesOf(model)
    .slice(0, 20)
    .filter(({ isAimed }) => !isAimed || dice.chance(0.3))
    .map((pick) => ({ ...pick, value: rewrite(pick.value) }));
  const changes = valuesOf(row).flatMap((pick) => {
    const fitting = offered.filter(({ value }) => pick.field.domain.accepts(value));
    if (fitting.length === 0 || (pick.isAimed && dice.chance(0.8))) return [];
    const scores = fitting.map((other) => affinity(pick, other) + 3 * dice.nextDouble());
    return [[pick, fitting[scores.indexOf(Math.max(...scores))].value] as const];
  });
  return changed(row, changes, drawing) ?? row;
}
