import { fingerprint } from '../compare/fingerprint.ts';
import { Place } from '../compare/place.ts';
import { batchesOf } from '../engine/local/sources.ts';
import type { SampleStep, Task } from '../engine/operations/definitions.ts';
import { samplerFor } from '../engine/operations/sampling.ts';
import type { Job } from '../engine/plan/backend.ts';
import type { NodeBody, PlanNode, Source } from '../engine/plan/nodes.ts';
import { narrow } from '../engine/plan/stages.ts';
import { lineageOf } from '../engine/plan/walk.ts';
import { Misuse } from '../property/search.ts';
import type { Table } from '../property/tables.ts';
import { GROUPS_EVERYWHERE } from '../recording/groups.ts';
import { formatCount } from '../support/text/words.ts';
import { identityOf } from '../values/key-text.ts';
import type { UserFunction } from '../values/kinds.ts';
import type { Schedule } from './schedules.ts';

const MOST_ROWS = 50_000;

/** All rows of a source, cut as the program asked. */
function tableOf(source: Source): Table {
  if (source.type === 'files') source.refresh?.();
  const count = source.type === 'files' ? source.partitionCount() : source.cuts.length - 1;
  let total = 0;
  return Array.from({ length: count }, (_, partition) => {
    const batches: unknown[][] = [];
    for (const batch of batchesOf(source, partition)) {
      total += batch.length;
      if (total > MOST_ROWS) {
        throw new Misuse(
          `The cluster check takes at most ${formatCount(MOST_ROWS)} rows from a source. Check a sample of the input.`,
        );
      }
      batches.push(batch);
    }
    return batches.flat();
  });
}

/** A source's rows, or those at the `kept` positions, cut as a schedule asks. */
export function recut(
  source: Source,
  schedule: Schedule,
  kept: readonly number[] | undefined,
): Table {
  const given = tableOf(source);
  const all = given.flat();
  const rows = kept?.filter((at) => at < all.length).map((at) => all[at]) ?? all;
  const cuts = schedule.cuts?.(rows.length);
  let position = 0;
  const isKept = kept && new Set(kept);
  const table = cuts
    ? cuts.slice(1).map((end, at) => rows.slice(cuts[at], end))
    : given.map((part) => part.filter(() => isKept?.has(position++) ?? true));
  // A file's first line is in its first split.
  const first = source.type === 'files' ? table.findIndex((part) => part.length > 0) : 0;
  return first > 0 ? [...table.slice(first), ...table.slice(0, first)] : table;
}

/** A copy of plain data with each function in it replaced. */
export function withFunctions<Data extends object>(
  data: Data,
  replace: (fn: UserFunction) => UserFunction,
): Data {
  return Object.fromEntries(
    Object.entries(data).map(([name, field]) => [
      name,
      typeof field === 'function' ? replace(field as UserFunction) : field,
    ]),
  ) as Data;
}

/** Which rows a sample holds changes with the partitions, and that is no bug. This one goes by content. */
export function steadySample(step: SampleStep, parent: PlanNode): NodeBody {
  const place = Place.top(GROUPS_EVERYWHERE);
  // Totals may differ in their last digits.
  const ignoresNumbers = lineageOf([parent]).some((node) => node.kind === 'shuffle');
  const fn = (row: unknown): unknown[] =>
    samplerFor(step, fingerprint(row, place, undefined, ignoresNumbers))(row);
  return narrow({ op: 'flatMap', fn }, true);
}

export function isSample(body: NodeBody): body is NodeBody & { kind: 'narrow'; step: SampleStep } {
  return body.kind === 'narrow' && 'seed' in body.step;
}

export function runWatchably(
  job: Job,
  task: Task,
  partitions: readonly number[] | undefined,
): unknown[] {
  if (task.op === 'takeAt') return steadyPicks(job, task.positions);
  if (task.op !== 'lookup' || !partitions) return job.run(task, partitions);
  // A lookup trusts the partitioner, and the rows that prove it wrong are in the other partitions.
  return job.run(task).filter((_, partition) => partitions.includes(partition));
}

/** `takeSample` picks by position, and that it then depends on the order of rows is no bug. */
function steadyPicks(job: Job, positions: readonly (readonly number[])[]): unknown[] {
  const rows = job
    .run({ op: 'collect' })
    .flat()
    .sort((left, right) => (identityOf(left) < identityOf(right) ? -1 : 1));
  return [positions.flat().map((_, at) => rows[at % rows.length])];
}
