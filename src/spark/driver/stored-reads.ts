import type { InputFile } from '../../io/files/input-file.ts';
import type { SplitPlan } from '../../io/stored/format.ts';
import { asking, type StoredSpec } from '../../io/stored/formats.ts';
import { projectionFor } from '../../io/stored/rows.ts';
import type { Split } from '../../io/text/lines.ts';
import type { StoredOrder } from '../work.ts';
import type { Range } from './ranges.ts';

const ALL = Number.POSITIVE_INFINITY;

type Ranges = Range<StoredOrder>[];

const isWhole = ({ start, end }: Split): boolean => start === 0 && end === ALL;

function rangesOf(split: Split, { ranges, rowsBefore }: SplitPlan): Ranges {
  const { file } = split;
  const bounds = { start: split.start, end: Math.min(split.end, file.size), rowsBefore };
  return ranges.map(({ start, end, isKept }) => ({
    file,
    start,
    end,
    keptUntil: isKept ? ALL : 0,
    order: { split: bounds, range: [start, Math.min(end, file.size)] },
  }));
}

/**
 * For each split of Parquet or Avro, the bytes to send: what describes the file, and the split's own.
 * `count` runs a job that gives the number of rows in each of some splits, where no footer does.
 */
export function rangesOfStored(
  spec: StoredSpec,
  splits: readonly Split[],
  count: (partitions: readonly Ranges[]) => readonly unknown[],
): Ranges[] {
  const planners = new Map<InputFile, (split: Split) => SplitPlan>();
  const plans = splits.map((split): SplitPlan => {
    const { file } = split;
    if (isWhole(split) && !spec.options.columns)
      return { ranges: [{ start: 0, end: ALL, isKept: spec.format === 'parquet' }], rowsBefore: 0 };
    return asking(spec, file, (format) => {
      const planner = planners.get(file) ?? format.planner(file, projectionFor(spec, file));
      planners.set(file, planner);
      return planner(split);
    });
  });
  const counted = [...splits.keys()].filter(
    (at) => splits[at].end !== ALL && plans[at].rowsBefore === undefined,
  );
  const answers =
    counted.length > 0 ? count(counted.map((at) => rangesOf(splits[at], plans[at]))) : [];
  const counts = new Map(counted.map((at, index) => [at, answers[index] as number]));
  let rowsBefore = 0;
  return splits.map((split, at) => {
    rowsBefore = split.start === 0 ? 0 : rowsBefore + (counts.get(at - 1) ?? 0);
    return rangesOf(split, { rowsBefore, ...plans[at] });
  });
}
