import {
  aBoolean,
  aFunction,
  anInteger,
  anOptionalFunction,
  badArgument,
} from '../../support/checks/arguments.ts';
import { concatAll } from '../../support/lists.ts';
import { type Random, seededRandom, shuffled } from '../../support/random.ts';
import { type Block, concatBlocks, partitionOf } from '../operations/blocks.ts';
import type { Task, TopTask } from '../operations/definitions.ts';
import { firstInOrder } from '../operations/tasks.ts';
import type { Job } from '../plan/backend.ts';
import { interception } from '../plan/interception.ts';
import { layoutOf } from '../plan/layout.ts';
import { aSeed } from '../plan/stages.ts';
import { emptyError, onDriver, type Run, results } from './run.ts';

// The actions that return rows.

export function gather(run: Run, task: Task, partitions?: readonly number[]): unknown[] {
  return concatAll(results<unknown[]>(run, task, partitions));
}

export function collect(run: Run): unknown[] {
  return gather(run, { op: 'collect' });
}

/** Reads partitions in growing rounds, as PySpark does. */
export function take(run: Run, wanted: number): unknown[] {
  let rows: unknown[] = [];
  if (anInteger('take', 'the row count', wanted) <= 0) return rows;
  const { count } = layoutOf(run.action.node);
  for (let scanned = 0; rows.length < wanted && scanned < count; ) {
    const estimate = Math.floor((1.5 * wanted * scanned) / rows.length) - scanned;
    const round = scanned === 0 ? 1 : Math.min(Math.max(estimate, 1), 4 * scanned);
    const partitions = Array.from(
      { length: Math.min(round, count - scanned) },
      (_, at) => scanned + at,
    );
    rows = rows.concat(gather(run, { op: 'take', count: wanted - rows.length }, partitions));
    scanned += partitions.length;
  }
  return rows.slice(0, wanted);
}

export function onlyRow(run: Run, rows: readonly unknown[]): unknown {
  if (rows.length === 0) throw emptyError(run);
  return rows[0];
}

export function top(
  run: Run,
  count: number,
  key: unknown,
  order: 'ascending' | 'descending',
): unknown[] {
  const { method } = run.action.origin;
  const task: TopTask = {
    op: 'top',
    // As in PySpark, only takeOrdered refuses a negative count.
    count: Math.max(
      0,
      anInteger(method, 'the row count', count, order === 'ascending' ? 0 : undefined),
    ),
    fn: anOptionalFunction(method, key),
    ascending: (order === 'ascending') !== (interception.current?.inverts?.(run.action) ?? false),
  };
  if (task.count === 0) return [];
  const candidates = concatBlocks(results<Block>(run, task));
  return onDriver(run, 0, (cursor) => firstInOrder(candidates, task, cursor)).values;
}

export function lookUp(run: Run, key: unknown): unknown[] {
  const { count, partitioner } = layoutOf(run.action.node);
  // The ranges of a sort are not known until it has run.
  if (!partitioner || typeof partitioner === 'object' || count === 0) {
    return gather(run, { op: 'lookup', key });
  }
  const partition = partitionOf(key, count, partitioner === 'hash' ? undefined : partitioner);
  return gather(run, { op: 'lookup', key }, [partition]);
}

export function takeSample(run: Run, replaces: boolean, wanted: number, seed: unknown): unknown[] {
  aBoolean('takeSample', 'withReplacement', replaces);
  if (anInteger('takeSample', 'the row count', wanted, 0) === 0) return [];
  const sizes = results<number>(run, { op: 'count' });
  const total = sizes.reduce((sum, size) => sum + size, 0);
  if (total === 0) return [];
  const random = seededRandom(aSeed('takeSample', seed));
  const picks = replaces
    ? Array.from({ length: wanted }, () => Math.floor(random() * total))
    : distinctPicks(Math.min(wanted, total), total, random);
  const positions = sizes.map((): number[] => []);
  let partition = 0;
  let start = 0;
  for (const pick of picks.sort((left, right) => left - right)) {
    while (pick >= start + sizes[partition]) start += sizes[partition++];
    positions[partition].push(pick - start);
  }
  return shuffled(gather(run, { op: 'takeAt', positions }), random);
}

/** Floyd's algorithm: memory grows with the picks, not with the rows. */
function distinctPicks(count: number, total: number, random: Random): number[] {
  const picks = new Set<number>();
  for (let limit = total - count; limit < total; limit++) {
    const pick = Math.floor(random() * (limit + 1));
    picks.add(picks.has(pick) ? limit : pick);
  }
  return [...picks];
}

export function* iterate(job: Job, partitionCount: number): IterableIterator<unknown> {
  for (let partition = 0; partition < partitionCount; partition++) {
    yield* job.run({ op: 'collect' }, [partition])[0] as unknown[];
  }
  job.finish();
}

export function somePartitions(partitions: unknown, count: number): number[] | undefined {
  if (partitions === undefined || partitions === null) return undefined;
  const isPartition = (at: number): boolean => Number.isInteger(at) && at >= 0 && at < count;
  if (Array.isArray(partitions) && partitions.every(isPartition)) return partitions;
  throw badArgument('runJob', `a list of partition numbers below ${count}`, partitions);
}

export function forEach({ job }: Run, op: 'foreach' | 'foreachPartition', f: unknown): void {
  job.run({ op, fn: aFunction(op, f) });
}
