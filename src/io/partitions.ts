import type { ReadSpec } from '../engine/plan/files.ts';
import { evenCuts } from '../engine/plan/slicing.ts';
import type { InputFile } from './files/input-file.ts';
import { hasRows } from './rows.ts';
import { isStored } from './stored/formats.ts';
import { storedSplits } from './stored/rows.ts';
import { type Split, wholeOf } from './text/lines.ts';
import { checkRelated } from './unrelated.ts';

export const LARGEST_SPLIT = 32 * 2 ** 20;

/** Cuts a file as Hadoop does: the last split may be a tenth larger. */
export function splitsOf(file: InputFile, size: number): Split[] {
  const splits: Split[] = [];
  let start = 0;
  for (; !file.codec && file.size - start > 1.1 * size; start += size)
    splits.push({ file, start, end: start + size });
  return [...splits, { file, start, end: Number.POSITIVE_INFINITY }];
}

/** For each partition, what it reads. Throws if the files have nothing to do with the schema. */
export function partitionFiles(
  spec: ReadSpec,
  files: readonly InputFile[],
  largest = LARGEST_SPLIT,
): Split[][] {
  if (spec.format === 'wholeText' || spec.format === 'binary') {
    const cuts = evenCuts(files.length, Math.min(files.length, spec.minPartitions));
    return cuts.slice(1).map((end, at) => files.slice(cuts[at], end).map(wholeOf));
  }
  checkRelated(spec, files);
  if (isStored(spec))
    return files.flatMap((file) => storedSplits(spec, file, largest)).map((split) => [split]);
  const filled = files.filter(({ size }) => size > 0);
  // A quoted line break cannot be told from a row's end midway, so CSV and JSON are read from the top.
  if (hasRows(spec)) return filled.map((file) => [wholeOf(file)]);
  const unit = spec.format === 'records' ? spec.recordLength : 1;
  const total = filled.reduce((sum, { size }) => sum + size, 0);
  const size = Math.max(1, Math.floor(Math.min(total / spec.minPartitions, largest) / unit)) * unit;
  return filled.flatMap((file) => splitsOf(file, size)).map((split) => [split]);
}
