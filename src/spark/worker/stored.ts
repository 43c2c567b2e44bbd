import type { InputFile } from '../../io/files/input-file.ts';
import type { Placed } from '../../io/folders/split.ts';
import type { PartBytes } from '../../io/save/parts.ts';
import { asking, type StoredSpec } from '../../io/stored/formats.ts';
import { storedBatches } from '../../io/stored/rows.ts';
import { StoredSave } from '../../io/stored/save.ts';
import type { Split } from '../../io/text/lines.ts';
import { sentFiles } from '../sent-file.ts';
import type { Output, StoredOrder } from '../work.ts';

// A worker's part in reading and saving Parquet and Avro.

/** A partition's ranges as one file. Its reader asks for them in the order in which they come. */
function* sentSplit(blocks: Iterable<Buffer>): Iterable<[Split, number | undefined]> {
  const sent = sentFiles<StoredOrder>(blocks)[Symbol.iterator]();
  let [part, order]: [InputFile, StoredOrder] = sent.next().value;
  const file: InputFile = {
    ...part,
    *chunks(start, end) {
      const last = Math.min(end, part.size);
      // A header is read without knowing where it ends.
      const isAtHand = (): boolean =>
        start >= order.range[0] && (start === 0 ? 0 : last) <= order.range[1];
      while (start < last && !isAtHand()) {
        const next = sent.next();
        if (next.done) throw new Error(`${part.name} has changed since this RDD listed it.`);
        [part, order] = next.value;
      }
      if (start < last) yield* part.chunks(start, last);
    },
  };
  const { start, end, rowsBefore } = order.split;
  yield [{ file, start, end }, rowsBefore];
  while (!sent.next().done);
}

export function* storedRows(spec: StoredSpec, blocks: Iterable<Buffer>): Iterable<unknown> {
  for (const [split, rowsBefore] of sentSplit(blocks))
    for (const batch of storedBatches(spec, split, rowsBefore)) yield* batch;
}

export function* storedCounts(spec: StoredSpec, blocks: Iterable<Buffer>): Iterable<number> {
  for (const [split] of sentSplit(blocks))
    yield asking(spec, split.file, (format) => format.countRows(split));
}

/** The rows that a save's first pass kept, without the type that it sent after them. */
function* keptRows(kept: Iterable<unknown>): Iterable<Placed<unknown>> {
  for (const item of kept) if (Array.isArray(item)) yield item as unknown as Placed<unknown>;
}

export function storedParts(
  { spec, schema, rows: kind }: Output & { to: 'storedParts' },
  rows: Iterable<unknown>,
): PartBytes {
  const save = new StoredSave(spec, kind === 'appended' ? schema : undefined);
  return save.parts(kind === 'kept' ? keptRows(rows) : save.placed(rows), schema);
}
