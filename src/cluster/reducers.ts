import type { CombineOperation } from '../engine/operations/definitions.ts';
import { unobserved } from '../recording/dry-run.ts';
import { copy } from '../values/copy.ts';
import { formatValue } from '../values/format.ts';
import { identityOf } from '../values/key-text.ts';
import { isPair } from '../values/kinds.ts';
import type { Evidence } from './hazards.ts';
import { originalOf } from './isolation.ts';

type Finding = Pick<Evidence, 'kind' | 'detail' | 'fix'>;
type Sameness = (left: unknown, right: unknown) => boolean;

const MOST_VALUES = 12;
const MOST_GROUPS = 50;
const FIX_FOR_TWO_FUNCTIONS =
  'The last function gets two totals, which may both hold a part of the same thing. Make it add up all that they hold.';

export function valuesByKey(rows: readonly unknown[]): unknown[][] {
  const groups = new Map<string, unknown[]>();
  for (const [key, value] of rows.filter(isPair)) {
    if (!groups.get(identityOf(key))?.push(value)) groups.set(identityOf(key), [value]);
  }
  return [...groups.values()];
}

/** A reducer and the groups of values that it met. A law is named only with values that break it. */
export class Reducer {
  readonly #operation: CombineOperation;
  readonly #groups: readonly unknown[][];
  readonly #same: Sameness;

  constructor(operation: CombineOperation, groups: readonly unknown[][], same: Sameness) {
    this.#operation = operation;
    this.#groups = groups
      .filter((values) => values.length > 0)
      .slice(0, MOST_GROUPS)
      .map((values) => values.slice(0, MOST_VALUES));
    this.#same = same;
  }

  brokenByCuts(): Finding | undefined {
    const groups = [
      ...this.#groups,
      ...this.#groups.map((values) => values.toReversed()),
      // Partial results arrive in any order.
      ...this.#groups.flatMap((values) =>
        values.length > 2
          ? [
              [...values.slice(1), values[0]],
              [values[1], values[0], ...values.slice(2)],
            ]
          : [],
      ),
    ];
    const findings = unobserved(() =>
      groups.flatMap((values) => {
        try {
          return this.#cutsOf(values) ?? [];
        } catch {
          return this.#disagreement();
        }
      }),
    );
    return findings.find(({ kind }) => kind !== 'zeroNotNeutral') ?? findings[0];
  }

  brokenByOrder(): Finding | undefined {
    const pairs = this.#groups.flatMap((values) => [
      ...values.flatMap((left, at) => values.slice(at + 1).map((right) => [[left], [right]])),
      ...halvesOf(values),
    ]);
    return unobserved(() => {
      for (const parts of pairs) {
        try {
          const [left, right] = parts.map((part) => this.#totalOf(part));
          const [oneWay, otherWay] = [this.#merge(left, right), this.#merge(right, left)];
          if (this.#same(oneWay, otherWay)) continue;
          const detail = `Merging ${formatValue(left, 80)} with ${formatValue(right, 80)} gives ${formatValue(oneWay)}. The other way round, it gives ${formatValue(otherWay)}.`;
          return { kind: 'notCommutative', detail };
        } catch {
          // A merge that throws is for `brokenByCuts` to tell of.
        }
      }
      return undefined;
    });
  }

  #merge(left: unknown, right: unknown): unknown {
    const { mergeCombiners } = this.#operation;
    return mergeCombiners(copy(left), copy(right));
  }

  #totalOf(part: readonly unknown[]): unknown {
    const { zero, create, mergeValue } = this.#operation;
    const add = (total: unknown, value: unknown): unknown => mergeValue(total, value);
    const [first, ...rest] = copy(part);
    return rest.reduce(add, zero ? add(copy(zero.value), first) : create ? create(first) : first);
  }

  get #hasOneFunction(): boolean {
    const { mergeValue, mergeCombiners } = this.#operation;
    return originalOf(mergeValue) === originalOf(mergeCombiners);
  }

  #disagreement(detail?: string): Finding {
    return {
      kind: 'mergeDisagrees',
      detail,
      fix: this.#hasOneFunction ? undefined : FIX_FOR_TWO_FUNCTIONS,
    };
  }

  #cutsOf(values: readonly unknown[]): Finding | undefined {
    const { zero, create } = this.#operation;
    const same = this.#same;
    const whole = this.#totalOf(values);
    // Two partitions hold the zero twice, so the whole is given a second one too.
    const expected = zero ? this.#merge(zero.value, whole) : whole;
    for (const parts of halvesOf(values)) {
      const merged = this.#merge(this.#totalOf(parts[0]), this.#totalOf(parts[1]));
      if (same(merged, expected)) continue;
      const [left, right] = parts.map((part) => formatValue(part, 80));
      const detail = `Taken together, ${formatValue(values, 80)} give ${formatValue(whole)}. Taken as ${left} and ${right}, they give ${formatValue(merged)}.`;
      return zero || create ? this.#disagreement(detail) : { kind: 'notAssociative', detail };
    }
    if (!zero) return undefined;
    const changed = same(expected, whole) ? this.#merge(whole, zero.value) : expected;
    if (same(changed, whole)) return undefined;
    const isZerosFault =
      values.length > 1 ||
      !this.#hasOneFunction ||
      same(this.#merge(zero.value, values[0]), this.#merge(values[0], zero.value));
    const detail = `Merging the zero ${formatValue(zero.value)} with ${formatValue(whole)} gives ${formatValue(changed)}.`;
    return isZerosFault ? { kind: 'zeroNotNeutral', detail } : this.#disagreement(detail);
  }
}

function halvesOf(values: readonly unknown[]): unknown[][][] {
  return values.slice(1).map((_, at) => [values.slice(0, at + 1), values.slice(at + 1)]);
}
