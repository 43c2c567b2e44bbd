import { isHeapFilling } from '../../engine/operations/heap.ts';
import type { Job } from '../../engine/plan/backend.ts';
import type { SaveSpec } from '../../engine/plan/files.ts';
import type { InputFile } from '../files/input-file.ts';
import type { Placed } from '../folders/split.ts';
import { asking, formatOf } from '../stored/formats.ts';
import { storedBatches } from '../stored/rows.ts';
import { StoredSave } from '../stored/save.ts';
import { schemaOfStandIn } from '../stored/stand-ins.ts';
import { wholeOf } from '../text/lines.ts';
import { PartNames, partName } from './names.ts';
import type { Staged } from './part-file.ts';
import type { Part } from './parts.ts';
import { Spool } from './spool.ts';

const KEPT_IN_MEMORY = 32 * 2 ** 20;

/** The schema of a folder of Parquet or Avro is that of its first part. An empty list of rows has none. */
export function schemaOfPart(spec: SaveSpec, file: InputFile): unknown {
  try {
    return file.rows
      ? schemaOfStandIn(spec, file)
      : asking(spec, file, (format) => format.schemaOf(file));
  } catch (error) {
    throw new Error(`Will not append to ${spec.path}: ${(error as Error).message}`, {
      cause: error,
    });
  }
}

export const areSameSchema = (a: unknown, b: unknown): boolean =>
  a === b || JSON.stringify(a) === JSON.stringify(b);

/** Runs a job once, and stages its rows as Parquet or Avro. */
export function writeStoredParts(
  spec: SaveSpec,
  job: Pick<Job, 'run'>,
  staged: Staged,
  earlier: unknown,
): Part[] {
  const save = new StoredSave(spec, earlier);
  const names = new PartNames(spec);
  const parts: Part[] = [];
  const write = (placed: Iterable<Placed<unknown>>, schema: unknown): void => {
    for (const [folder, bytes] of save.parts(placed, schema)) {
      const name = names.nextIn(folder);
      staged.write(name, bytes);
      parts.push({ name, schema });
    }
  };
  const { knownSchema } = save;
  if (knownSchema !== undefined) {
    job.run({ op: 'custom', run: (rows) => write(save.placed(rows), knownSchema) });
    return parts;
  }
  const kept = new Spool<unknown>(
    () => staged.isInMemory || (save.seenBytes < KEPT_IN_MEMORY && !isHeapFilling()),
  );
  try {
    job.run({ op: 'custom', run: (rows) => kept.add(save.seen(rows)) });
    const schema = save.schemaAfter([save.seenType]);
    if (schema !== undefined) for (const rows of kept.lists) write(rows, schema);
    return parts;
  } finally {
    kept.discard();
  }
}

/** The part that keeps the columns of a save with a schema and no partitions. */
export function lonelyPart(
  spec: SaveSpec,
): { name: string; schema: unknown; bytes: Buffer } | undefined {
  const save = new StoredSave(spec);
  const schema = spec.partitionBy ? undefined : save.schemaAfter([]);
  if (schema === undefined) return undefined;
  return { name: partName(0, spec), schema, bytes: Buffer.concat([...save.bytesOf([], schema)]) };
}

/** Writes staged parts again, if another save has since given their folder another schema. */
export function alignStoredParts(
  staged: Staged,
  parts: readonly Part[],
  earlier: unknown,
  spec: SaveSpec & { format: 'parquet' | 'avro' },
): readonly Part[] {
  const lonely = earlier === undefined && parts.length === 0 && lonelyPart(spec);
  if (lonely) {
    staged.write(lonely.name, [lonely.bytes]);
    return [lonely];
  }
  if (earlier === undefined || parts.length === 0 || areSameSchema(parts[0].schema, earlier))
    return parts;
  const save = new StoredSave(spec, earlier);
  if (save.keptKeys.some((key) => !formatOf(spec).columnsOf(parts[0].schema).includes(key))) {
    throw new Error(
      `Another save has given ${spec.path} another schema. Nothing was saved. Try again.`,
    );
  }
  const read = { format: spec.format, path: spec.path, minPartitions: 1, options: {} };
  function* rowsIn(name: string): Iterable<Placed<unknown>> {
    for (const batch of storedBatches(read, wholeOf(staged.file(name))))
      for (const row of batch) yield ['', row];
  }
  for (const { name } of parts) staged.write(name, save.bytesOf(rowsIn(name), earlier));
  return parts.map(({ name }) => ({ name, schema: earlier }));
}
