import { DAY, HOUR, MINUTE, SECOND } from '../leaves/instants.ts';
import type { Scale } from '../leaves/leaf.ts';
import type { Literal, Operator } from '../literals/literal.ts';
import type { Dice } from './dice.ts';
import type { Field } from './domain.ts';
import type { Drawing, Pick } from './drawing.ts';
import { changed, type Row } from './rows.ts';

// A threshold is often met by no single value, but by a sum, a product or a gap.

const OPERATORS: readonly Operator[] = ['+', '-', '-', '*', '/'];
const MISSES = [0, 0, 0, 1, -1];
const LARGE_UNITS = [DAY, DAY, HOUR, MINUTE, SECOND];
const SMALL_UNITS = [1, 1, 1, SECOND];

const scaleOf = ({ domain }: Field): Scale<unknown> => domain.leaf.scale as Scale<unknown>;

/** The picks that lie on a scale: those which the source names beside the literal, if it has enough. */
export function measurable(row: Row, { names }: Literal, fewest = 1): Pick[] {
  const all = row.picks.filter(({ field }) => field.domain.leaf.scale);
  const named = all.filter(({ field }) => names.includes(field.name as string));
  return named.length >= fewest ? named : all;
}

/** The literal, or now and then one more or one less. */
export function targetOf(literal: Literal, { decks, dice }: Drawing): number {
  const value = Number(literal.value);
  return value + decks.deal(literal, MISSES, dice) * (Number.isInteger(value) ? 1 : 0.01);
}

/** A value for `field` that lies `gap` from a pick's. Between times, the gap may be in any unit. */
export function apart(from: Pick, field: Field, gap: number, { decks, dice }: Drawing): unknown {
  const units = Math.abs(gap) >= SECOND ? SMALL_UNITS : LARGE_UNITS;
  const step = gap * (scaleOf(field).isTime ? decks.deal(field.domain, units, dice) : 1);
  const start = scaleOf(from.field).measure(from.value);
  return (dice.chance(0.7) ? [step, -step] : [-step, step])
    .map((signed) => scaleOf(field).valueAt(start + signed))
    .find((value) => field.domain.accepts(value));
}

/** `count` values of a field that add up to `total`. */
export function sharesOf(
  total: number,
  count: number,
  field: Field,
  dice: Dice,
): unknown[] | undefined {
  const base = Math.floor(total / count);
  const spare = total - base * count;
  const even = Array.from(
    { length: count },
    (_, at) => base + Math.max(0, Math.min(1, spare - at)),
  );
  const shift = dice.nextInt(0, Math.floor(Math.abs(base) / 2));
  const uneven = even.with(0, even[0] - shift).with(-1, even[count - 1] + shift);
  return [uneven, even]
    .map((shares) => shares.map(scaleOf(field).valueAt))
    .find((values) => values.every((value) => field.domain.accepts(value)));
}

function factorOf(product: number, dice: Dice): number {
  const whole = Math.abs(Number.isInteger(product) ? product : Math.round(product * 100));
  const factors = [1];
  for (let factor = 2; factor <= Math.min(whole, 1000); factor++)
    if (whole % factor === 0) factors.push(factor);
  return dice.pick(factors);
}

function operandsFor(operator: Operator, target: number, first: number, dice: Dice): number[] {
  if (operator === '*') {
    const factor = factorOf(target, dice);
    return [factor, target / factor];
  }
  if (operator === '/') {
    const unit = dice.pick([1, 2, 10, 20, 100, 1000]);
    return [unit, unit * target];
  }
  const part = dice.chance(0.7) ? Math.round(target * dice.nextDouble()) : first;
  return operator === '+' ? [part, target - part] : [part, part + target];
}

/** The row with these numbers set to 1 or to 0, so that as factors or as terms they change nothing. */
export function neutral(row: Row, picks: readonly Pick[], drawing: Drawing): Row {
  const order = drawing.dice.chance(0.5) ? [1, 0] : [0, 1];
  const changes = picks.flatMap((pick) => {
    const value = order.find((one) => pick.field.domain.accepts(one));
    return value === undefined || pick.isAimed ? [] : [[pick, value] as const];
  });
  return changed(row, changes, drawing) ?? row;
}

/** Makes two fields that the code compares equal, or nearly so. */
function tied(row: Row, { names }: Literal, drawing: Drawing): Row | undefined {
  const { dice } = drawing;
  const named = row.picks.filter(({ field }) => names.includes(field.name as string));
  const first = dice.pick(named);
  const second = dice.pick(named.filter(({ field }) => field !== first.field));
  if (!second) return undefined;
  const value = dice.chance(0.7)
    ? first.value
    : first.field.domain.relative(first.value, dice.next(8));
  return changed(row, [[second, value]], drawing);
}

function attempt(
  row: Row,
  literal: Literal,
  target: number,
  operator: Operator,
  drawing: Drawing,
): Row | undefined {
  const { dice } = drawing;
  const picks = measurable(row, literal, 2);
  const first = dice.pick(picks);
  const { isTime } = scaleOf(first.field);
  const alike = picks.filter(({ field }) => field === first.field);
  const isList = alike.length > 1 || (literal.operator === '+' && dice.chance(0.3));
  if (operator === '+' && isList && !isTime) {
    const shares = sharesOf(target, alike.length, first.field, dice);
    return (
      shares &&
      changed(
        row,
        alike.map((pick, at) => [pick, shares[at]]),
        drawing,
      )
    );
  }
  const second = dice.pick(
    picks.filter((pick) => pick !== first && scaleOf(pick.field).isTime === isTime),
  );
  if (!second) return undefined;
  if (isTime || (operator === '-' && dice.chance(0.5)))
    return changed(row, [[second, apart(first, second.field, target, drawing)]], drawing);
  const operands = operandsFor(operator, target, scaleOf(first.field).measure(first.value), dice);
  const changes = [first, second].map(
    (pick, at) => [pick, scaleOf(pick.field).valueAt(operands[at])] as const,
  );
  return changed(row, changes, drawing);
}

/** The row with two of its values, or those of a list, changed so that together they give a literal. */
export function related(row: Row, literal: Literal, drawing: Drawing): Row {
  if (literal.value === 0) return tied(row, literal, drawing) ?? row;
  if (measurable(row, literal, 2).length < (literal.operator === '+' ? 1 : 2)) return row;
  const base = drawing.dice.chance(0.6) ? neutral(row, measurable(row, literal, 2), drawing) : row;
  const target = targetOf(literal, drawing);
  const operator = literal.operator ?? drawing.decks.deal(literal, OPERATORS, drawing.dice);
  for (let tries = 0; tries < 12; tries++) {
    const result = attempt(base, literal, target, operator, drawing);
    if (result) return result;
  }
  return row;
}

/** A row that follows the run's aim, through its values singly or together. */
export function withRelations(row: Row, drawing: Drawing): Row {
  const { aim, aims, dice, loyalty } = drawing;
  if (!aim || typeof aim.literal.value !== 'number' || aim.literal.isLength) return row;
  const { literal } = aim;
  const isOneFields =
    aims?.takers.named(literal).length === 1 && measurable(row, literal).length === 1;
  const share = literal.operator ? 1 : isOneFields ? 0 : 0.5;
  return dice.chance(share * loyalty) ? related(row, literal, drawing) : row;
}
