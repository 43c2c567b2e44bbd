import { aFraction, aFunction, badArgument } from '../../support/checks/arguments.ts';
import { valueMap } from '../../values/value-map.ts';
import type { Block } from '../operations/blocks.ts';
import type { Task, UserFunction } from '../operations/definitions.ts';
import { keyedForTask } from '../operations/keyed/choose.ts';
import { pairsOf } from '../operations/shuffle-read.ts';
import { freshZero } from '../operations/zero.ts';
import { interception, type ReducerRole } from '../plan/interception.ts';
import { emptyError, merge, onDriver, type Run, results } from './run.ts';

// The actions that boil rows down to one value, or to one a key.

export function total(run: Run, op: 'count' | 'sum'): number {
  return results<number>(run, { op }).reduce((sum, part) => sum + part, 0);
}

function aReducer({ action }: Run, f: unknown, role: ReducerRole): UserFunction {
  const fn = aFunction(action.origin.method, f);
  return interception.current?.reducer?.(action, fn, role) ?? fn;
}

export function reduce(run: Run, f: unknown): unknown {
  const fn = aReducer(run, f, 'both');
  const reduced: unknown[] = [];
  for (const [partition, part] of results<unknown[]>(run, { op: 'reduce', fn }).entries()) {
    if (part.length === 0) continue;
    reduced[0] = reduced.length === 0 ? part[0] : merge(run, fn, reduced[0], part[0], partition);
  }
  if (reduced.length === 0) throw emptyError(run);
  return reduced[0];
}

/** `aggregate` starts its final merge from one more zero; `treeAggregate` does not. */
export function aggregate(
  run: Run,
  zero: unknown,
  seqOp: unknown,
  combOp: unknown,
  form: 'flat' | 'tree',
): unknown {
  const [fn, combine] = [aReducer(run, seqOp, 'values'), aReducer(run, combOp, 'totals')];
  const task = { op: 'aggregate', zero, fn, combine } as const;
  const parts = results(run, task);
  const mergePart = (sum: unknown, part: unknown, partition: number): unknown =>
    merge(run, combine, sum, part, partition);
  return form === 'tree' && parts.length > 0
    ? parts.reduce(mergePart)
    : parts.reduce(
        mergePart,
        onDriver(run, 0, () => freshZero(task, zero)),
      );
}

function totalsByKey(run: Run, task: Task): Block {
  const blocks = results<Block>(run, task).filter(({ keys }) => keys.length > 0);
  if (blocks.length === 1) return blocks[0];
  const merged = keyedForTask(task);
  onDriver(run, 0, (cursor) => {
    for (const block of blocks) merged.addBlock(0, block, cursor);
  });
  return merged.toBlock();
}

export function counts(run: Run, op: 'countByKey' | 'countByValue'): ReadonlyMap<unknown, number> {
  return valueMap(pairsOf(totalsByKey(run, { op }))) as ReadonlyMap<unknown, number>;
}

export function reduceByKeyLocally(run: Run, f: unknown): ReadonlyMap<unknown, unknown> {
  const fn = aReducer(run, f, 'both');
  return valueMap(pairsOf(totalsByKey(run, { op: 'reduceByKeyLocally', fn })));
}

/** Spark's bound on the accuracy that may be asked for. */
const LEAST_RELATIVE_SD = 0.000017;

export function countDistinct(run: Run, relativeSD: number): number {
  if (relativeSD >= LEAST_RELATIVE_SD) return totalsByKey(run, { op: 'countByValue' }).keys.length;
  throw badArgument(
    'countApproxDistinct',
    `a relativeSD of at least ${LEAST_RELATIVE_SD}`,
    relativeSD,
  );
}

export function checkApproximation(method: string, timeout: unknown, confidence: unknown): void {
  aFraction(method, 'the timeout', timeout);
  if (aFraction(method, 'the confidence', confidence) > 1) {
    throw badArgument(method, 'a confidence of at most 1', confidence);
  }
}
