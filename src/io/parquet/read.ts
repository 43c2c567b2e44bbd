import { formatValue } from '../../values/format.ts';
import { type Fields, setField } from '../../values/kinds.ts';
import { Damaged } from '../compression/bytes.ts';
import { bytesAt, type InputFile } from '../files/input-file.ts';
import { Decoding, hasOldCalendar } from '../stored/decode.ts';
import {
  type Batch,
  type ByteRange,
  batchSizeAfter,
  type Projection,
  type SplitPlan,
} from '../stored/format.ts';
import type { Split } from '../text/lines.ts';
import { rowReader } from './assemble.ts';
import { ColumnReader } from './column.ts';
import { type Chunk, Footer, type RowGroup } from './footer.ts';
import { rangeIndexOf } from './range-index.ts';
import { type Field, type Leaf, shapesOf, unsupportedIn } from './shapes.ts';
import { PageValues, Unsupported } from './values.ts';

const groupsIn = (footer: Footer, { start, end }: Split): RowGroup[] =>
  footer.groups.filter((group) => group.start >= start && group.start < end);

function fieldsToRead(
  file: InputFile,
  footer: Footer,
  projection: Projection | undefined,
): Field[] {
  const all = shapesOf(footer.columns);
  const index = rangeIndexOf(footer);
  const names = [...all.map(([name]) => name), ...(index ? [index.name] : [])];
  const fields = (projection?.names ?? []).flatMap((name) => {
    const found = all.filter((field) => field[0] === name);
    if (names.includes(name) || projection?.mayLack(name, names)) return found;
    throw new Error(
      `${file.name} has no column ${formatValue(name)}. Its columns are ${formatValue(names, 1000)}.`,
    );
  });
  const unsupported = unsupportedIn(
    footer.columns.filter(({ name }) => projection?.names.includes(name) ?? true),
  );
  if (!unsupported) return projection ? fields : all;
  throw new Error(
    `${file.name}: ${unsupported}, which cannot be read. Leave that column out with { columns }.`,
  );
}

const leavesOf = (fields: readonly Field[]): Leaf[] => fields.flatMap(([, { leaves }]) => leaves);

const pathsOf = (leaves: readonly Leaf[]): Map<number, string> =>
  new Map(leaves.map(({ index, path }) => [index, formatValue(path.join('.'))]));

/** Chunks that lie end to end are fetched together. */
function rangesOfChunks(chunks: readonly Chunk[]): ByteRange[] {
  const ranges: { start: number; end: number }[] = [];
  for (const { start, end } of chunks.toSorted((a, b) => a.start - b.start)) {
    const last = ranges.at(-1);
    if (last && start <= last.end) last.end = Math.max(last.end, end);
    else ranges.push({ start, end });
  }
  return ranges;
}

type Fetch = (ranges: readonly ByteRange[]) => { start: number; bytes: Buffer }[];

/** Each row group takes the memory of the last, which the collector would be slow to free. */
function fetcher(file: InputFile): Fetch {
  let room = Buffer.alloc(0);
  return (ranges) => {
    const size = ranges.reduce((sum, { start, end }) => sum + end - start, 0);
    if (size > room.length) room = Buffer.allocUnsafe(size + Math.floor(size / 8));
    let used = 0;
    return ranges.map(({ start, end }) => {
      const bytes = bytesAt(file, start, end, room.subarray(used));
      used += bytes.length;
      return { start, bytes };
    });
  };
}

function* batchesOfGroup(
  fetch: Fetch,
  footer: Footer,
  group: RowGroup,
  fields: readonly Field[],
): Iterable<Batch> {
  const leaves = leavesOf(fields);
  const chunks = footer.chunksOf(group, pathsOf(leaves));
  const fetched = fetch(rangesOfChunks(chunks));
  const decoding = new Decoding(hasOldCalendar(footer.notes));
  const hasOldInt96 = hasOldCalendar(footer.notes, 'legacyINT96', 3.1);
  const readers = new Map(
    leaves.map((leaf, at) => {
      const chunk = chunks[at];
      const { start, bytes } = fetched.findLast(({ start }) => start <= chunk.start) ?? fetched[0];
      const own = bytes.subarray(chunk.start - start, chunk.end - start);
      const values = new PageValues(leaf.element, decoding, hasOldInt96);
      return [leaf, new ColumnReader(leaf, chunk, own, values)];
    }),
  );
  const all = [...readers.values()];
  const nested = leaves.flatMap((leaf, at) => (leaf.maxRepetition > 0 ? [all[at]] : []));
  const nextRow = rowReader(fields, (leaf) => readers.get(leaf) as ColumnReader, decoding);
  for (let left = group.rowCount, size = 1; left > 0; size = batchSizeAfter(size)) {
    const rows: unknown[] = [];
    for (; left > 0 && rows.length < size; left--) {
      rows.push(nextRow());
      for (const { repetition } of nested)
        if (repetition !== 0) throw new Damaged('its columns disagree about where a row ends');
    }
    if (left === 0 && all.some(({ definition }) => definition >= 0))
      throw new Damaged('a column has more values than its row group has rows');
    yield { rows, isSuspect: decoding.hasFailed };
  }
}

export function* batchesOf(split: Split, projection?: Projection): Iterable<Batch> {
  const { file } = split;
  const footer = new Footer(file);
  const fields = fieldsToRead(file, footer, projection);
  const fetch = fetcher(file);
  const index = rangeIndexOf(footer);
  const hasIndex = index && (projection?.names.includes(index.name) ?? true);
  let at = rowsIn(groupsIn(footer, { file, start: 0, end: split.start }));
  try {
    for (const group of groupsIn(footer, split)) {
      for (const batch of batchesOfGroup(fetch, footer, group, fields)) {
        if (hasIndex)
          for (const row of batch.rows)
            setField(row as Fields, index.name, index.start + index.step * at++);
        yield batch;
      }
    }
  } catch (error) {
    if (!(error instanceof Unsupported)) throw error;
    throw new Error(`${file.name} uses ${error.message}, which cannot be read.`);
  }
}

export function splitsOf(file: InputFile, size: number): Split[] {
  const starts = [0];
  for (const { start } of new Footer(file).groups)
    if (start - Math.max(starts[starts.length - 1], 4) >= size) starts.push(start);
  return starts.map((start, at) => ({ file, start, end: starts[at + 1] ?? Infinity }));
}

const rowsIn = (groups: readonly RowGroup[]): number =>
  groups.reduce((sum, { rowCount }) => sum + rowCount, 0);

export const countRows = (split: Split): number => rowsIn(groupsIn(new Footer(split.file), split));

export function planner(file: InputFile, projection?: Projection): (split: Split) => SplitPlan {
  const footer = new Footer(file);
  const paths = pathsOf(leavesOf(fieldsToRead(file, footer, projection)));
  const head = { start: 0, end: 4, isKept: true };
  const tail = { start: footer.readFrom, end: file.size, isKept: true };
  return (split) => {
    const own = groupsIn(footer, split).flatMap((group) =>
      rangesOfChunks(footer.chunksOf(group, paths)),
    );
    return {
      ranges: tail.start === 0 ? [tail] : [head, tail, ...own],
      rowsBefore: rowsIn(groupsIn(footer, { file, start: 0, end: split.start })),
    };
  };
}
