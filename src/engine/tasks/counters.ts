import { countTable } from '../../support/text/table.ts';
import { formatValue } from '../../values/format.ts';
import { SharedTotal } from './accumulator.ts';
import { SHARED_KIND, type SharedKind } from './scope.ts';

/** Named counts that tasks add to. `String(counters)` is a table of them. */
export interface Counters<Name extends string = string> {
  add(name: Name, amount?: number): void;
  /** Only the driver may read a count. */
  get(name: Name): number;
}

export class CounterSet<Name extends string> implements Counters<Name> {
  readonly totals: ReadonlyMap<string, SharedTotal<number>>;

  constructor(totals: ReadonlyMap<string, SharedTotal<number>>) {
    this.totals = totals;
  }

  /** New counters at 0 that also add to `contextTotals`, where counters of one name are summed. */
  static declare<Name extends string>(
    names: readonly Name[],
    contextTotals: Map<string, number>,
  ): CounterSet<Name> {
    if (names.length === 0 || names.some((name) => typeof name !== 'string' || name === '')) {
      throw new TypeError(`counters() takes one or more names, not ${formatValue(names)}.`);
    }
    const totals = new Map<string, SharedTotal<number>>();
    for (const name of names) {
      const addToContext = (amount: number): void => {
        contextTotals.set(name, (contextTotals.get(name) ?? 0) + amount);
      };
      addToContext(0);
      totals.set(
        name,
        Object.assign(new SharedTotal<number>(0, undefined, addToContext), { counter: name }),
      );
    }
    return new CounterSet(totals);
  }

  get [SHARED_KIND](): SharedKind {
    return 'counters';
  }

  add(name: Name, amount = 1): void {
    this.named(name).add(amount);
  }

  get(name: Name): number {
    return this.named(name).value;
  }

  toString(): string {
    return countTable([...this.totals].map(([name, total]) => [name, total.value]));
  }

  // Not `#named`: an instance with a private member cannot be sent to Spark.
  private named(name: Name): SharedTotal<number> {
    const total = this.totals.get(name);
    if (total) return total;
    const declared = formatValue([...this.totals.keys()]);
    throw new Error(`There is no counter named ${formatValue(name)}. Declared: ${declared}.`);
  }
}
