import * as fastCheck from 'fast-check';
import type { SparkContext } from '../context.ts';
import type { RDD } from '../rdd.ts';
import { someOptions } from '../support/checks/arguments.ts';
import { copyRows } from '../values/copy.ts';
import { tableAsCode } from './code.ts';
import {
  type Arbitrary,
  adoptFastCheck,
  customArbitrary,
  type Random,
  type Value,
  valueWith,
} from './fast-check.ts';
import { type Generator, sourceFor } from './generators.ts';
import type { RowsOptions } from './options.ts';
import { privateContext, rddOf } from './sandbox.ts';
import { arbitraryTables, boundsOf, type Table } from './tables.ts';

export { arbitraryOf } from './generators.ts';

adoptFastCheck(fastCheck);

/** Arrays of rows, with duplicates. All such arrays of one run draw their values from shared pools. */
export function arbitraryRows<T>(generator: Generator<T>, options?: RowsOptions): Arbitrary<T[]> {
  const method = 'arbitraryRows';
  const bounds = boundsOf(method, someOptions(method, options, ['minLength', 'maxLength']), 1);
  return arbitraryTables([sourceFor(method, generator)], bounds).map(
    ([[rows]]) => copyRows(rows) as T[],
  );
}

const contextOfRun = new WeakMap<Random, SparkContext>();

/**
 * RDDs of such rows, with empty and uneven partitions. Those of one run share a context, so they
 * can be joined.
 */
export function arbitraryRdd<T>(
  generator: Generator<T>,
  options?: RowsOptions & { maxPartitions?: number; context?: SparkContext },
): Arbitrary<RDD<T>> {
  const method = 'arbitraryRdd';
  const {
    maxPartitions = 4,
    context,
    ...lengths
  } = someOptions(method, options, ['minLength', 'maxLength', 'maxPartitions', 'context']);
  const tables = arbitraryTables(
    [sourceFor(method, generator)],
    boundsOf(method, lengths, maxPartitions),
  );
  const wrap = (sc: SparkContext, drawn: Value<Table[]>): Value<RDD<T>> => {
    const [table] = drawn.value_;
    const rdd = Object.assign(rddOf<T>(sc, table), {
      [fastCheck.toStringMethod]: () => tableAsCode(table),
    });
    return valueWith(rdd, { sc, drawn });
  };
  return customArbitrary(
    (random, bias) => {
      if (!context && !contextOfRun.has(random)) contextOfRun.set(random, privateContext());
      return wrap(
        context ?? (contextOfRun.get(random) as SparkContext),
        tables.generate(random, bias),
      );
    },
    (_, known) => {
      const { sc, drawn } = known as { sc: SparkContext; drawn: Value<Table[]> };
      return tables.shrink(drawn.value_, drawn.context).map((smaller) => wrap(sc, smaller));
    },
  );
}
