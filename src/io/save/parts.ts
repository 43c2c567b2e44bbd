import type { Job } from '../../engine/plan/backend.ts';
import type { SaveSpec } from '../../engine/plan/files.ts';
import { mapped } from '../../support/lists.ts';
import { toJson, writeJson } from '../../values/json.ts';
import { knownColumns } from '../csv/columns.ts';
import { type Cells, type Columns, csvWriter, PartCells } from '../csv/write.ts';
import { type Placed, partsOf, place } from '../folders/split.ts';
import { isStored } from '../stored/formats.ts';
import type { Precedent } from './folder.ts';
import { cellsToSave, writeAsText } from './lines.ts';
import { PartNames } from './names.ts';
import { bytesOfCsv, bytesOfItems, bytesOfLines, type Staged } from './part-file.ts';
import { writeStoredParts } from './stored-parts.ts';

/** A file that a save has staged. A CSV part has columns if it has rows. */
export interface Part {
  readonly name: string;
  readonly columns?: Columns;
  /** That of Parquet or Avro. */
  readonly schema?: unknown;
}

/** The folder and the bytes of each part that a partition gives. */
export type PartBytes = Iterable<Placed<Iterable<Uint8Array>>>;

/**
 * With `partitionBy`, rows wait for their folder's turn. Each is made an item as it comes, so that a
 * row that is refused is the one blamed.
 */
function partsByFolder<Item>(
  spec: SaveSpec,
  rows: Iterable<unknown>,
  itemOf: (row: unknown) => Item,
  bytesOf: (items: Iterable<Item>) => Iterable<Uint8Array>,
): PartBytes {
  const placed = mapped(rows, (row) => place(spec, row, itemOf));
  return mapped(partsOf(spec, placed), ([folder, items]) => [folder, bytesOf(items)]);
}

export function partsOfLines(spec: SaveSpec, rows: Iterable<unknown>): PartBytes {
  const { format, partitionBy, gzip } = spec;
  if (partitionBy) return partsByFolder(spec, rows, toJson, (lines) => bytesOfLines(lines, gzip));
  return [['', bytesOfItems(rows, format === 'json' ? writeJson : writeAsText, gzip)]];
}

function partsOfCsv(spec: SaveSpec, rows: Iterable<unknown>, part: PartCells): PartBytes {
  const columns = (): Columns => part.columns as Columns;
  const cellsOf = (row: unknown): Cells => cellsToSave(part, row);
  if (spec.partitionBy)
    return partsByFolder(spec, rows, cellsOf, (cells) => bytesOfCsv(cells, columns, spec));
  const write = csvWriter(columns, spec);
  return [['', bytesOfItems(rows, (row, sink) => write(cellsOf(row), sink), spec.gzip)]];
}

/** Runs a job in this process, and stages its rows. */
export function writeParts(
  spec: SaveSpec,
  job: Pick<Job, 'run'>,
  staged: Staged,
  { csv, schema }: Precedent,
): Part[] {
  if (isStored(spec)) return writeStoredParts(spec, job, staged, schema);
  const names = new PartNames(spec);
  const parts: Part[] = [];
  let known = knownColumns(csv, spec);
  job.run({
    op: 'custom',
    run(rows) {
      const cells = new PartCells(spec, known);
      const files =
        spec.format === 'csv' ? partsOfCsv(spec, rows, cells) : partsOfLines(spec, rows);
      for (const [folder, bytes] of files) {
        const name = names.nextIn(folder);
        staged.write(name, bytes);
        parts.push({ name, columns: cells.columns });
      }
      known = cells.columns ?? known;
    },
  });
  return parts;
}
