import type { CombineOperation } from '../engine/operations/definitions.ts';
import { unobserved } from '../recording/dry-run.ts';
import { copy } from '../values/copy.ts';
import { formatValue } from '../values/format.ts';
import { identityOf } from '../values/key-text.ts';
import { isPair } from '../values/kinds.ts';
import type { Evidence } from './hazards.ts';
import type { Sameness } from './outcomes.ts';

type Finding = Pick<Evidence, 'kind' | 'detail'>;

const MOST_VALUES = 12;
const MOST_GROUPS = 50;

export function valuesByKey(rows: readonly unknown[]): unknown[][] {
  const groups = new Map<string, unknown[]>();
  for (const [key, value] of rows.filter(isPair)) {
    if (!groups.get(identityOf(key))?.push(value)) groups.set(identityOf(key), [value]);
  }
  return [...groups.values()];
}

/** The law that a reducer breaks on these groups of values, of those that concern cuts. */
export function brokenLaw(
  operation: CombineOperation,
  groups: readonly unknown[][],
  same: Sameness,
): Finding | undefined {
  const findings = unobserved(() =>
    groups.slice(0, MOST_GROUPS).flatMap((values) => {
      try {
        return lawsOn(operation, values.slice(0, MOST_VALUES), same) ?? [];
      } catch {
        return { kind: 'mergeDisagrees' as const };
      }
    }),
  );
  return findings.find(({ kind }) => kind !== 'zeroNotNeutral') ?? findings[0];
}

function lawsOn(
  { zero, create, mergeValue, mergeCombiners }: CombineOperation,
  values: readonly unknown[],
  same: Sameness,
): Finding | undefined {
  const merge = (left: unknown, right: unknown): unknown => mergeCombiners(copy(left), copy(right));
  const add = (total: unknown, value: unknown): unknown => mergeValue(total, value);
  const totalOf = (part: readonly unknown[]): unknown => {
    const [first, ...rest] = copy(part);
    return rest.reduce(add, zero ? add(copy(zero.value), first) : create ? create(first) : first);
  };
  if (values.length === 0) return undefined;
  const whole = totalOf(values);
  // Two partitions hold the zero twice, so the whole is given a second one too.
  const expected = zero ? merge(zero.value, whole) : whole;
  for (let cut = 1; cut < values.length; cut++) {
    const parts = [values.slice(0, cut), values.slice(cut)];
    const merged = merge(totalOf(parts[0]), totalOf(parts[1]));
    if (same(merged, expected)) continue;
    const [left, right] = parts.map((part) => formatValue(part, 80));
    const detail = `Taken together, ${formatValue(values, 80)} give ${formatValue(whole)}. Taken as ${left} and ${right}, they give ${formatValue(merged)}.`;
    return { kind: zero || create ? 'mergeDisagrees' : 'notAssociative', detail };
  }
  if (!zero || (same(expected, whole) && same(merge(whole, zero.value), whole))) return undefined;
  const isZerosFault =
    values.length > 1 ||
    mergeValue !== mergeCombiners ||
    same(merge(zero.value, values[0]), merge(values[0], zero.value));
  const changed = same(expected, whole) ? merge(whole, zero.value) : expected;
  return {
    kind: isZerosFault ? 'zeroNotNeutral' : 'mergeDisagrees',
    detail: `Merging the zero ${formatValue(zero.value)} with ${formatValue(whole)} gives ${formatValue(changed)}.`,
  };
}
