import { readdirSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { SaveSpec } from '../../engine/plan/files.ts';
import { emptyStringsIn } from '../csv/blanks.ts';
import {
  areSame,
  columnsFor,
  type Earlier,
  earlierIn,
  rearranger,
  unionOf,
} from '../csv/columns.ts';
import { recordsIn } from '../csv/records.ts';
import { type Cells, type Columns, csvLines, headerLine } from '../csv/write.ts';
import { localFile } from '../files/input-file.ts';
import { isHidden } from '../files/patterns.ts';
import { textOf } from '../text/lines.ts';
import { existingAt } from './commit.ts';
import { mapped } from './lines.ts';
import { partName } from './names.ts';
import { noteText } from './note.ts';
import { writePart } from './part-file.ts';

/** For each part its columns, or nothing if it has no rows. */
export type PartColumns = readonly (Columns | undefined)[];

/** The CSV that a save will be appended to, if there is any. */
export function earlierAt(folder: string, spec: SaveSpec): Earlier | undefined {
  if (spec.format !== 'csv' || spec.mode !== 'append' || typeof existingAt(folder) !== 'object')
    return undefined;
  const paths = readdirSync(folder)
    .filter((name) => !isHidden(name))
    .sort()
    .map((name) => join(folder, name));
  return earlierIn(
    paths.map((path) => () => localFile(path, statSync(path))),
    spec,
  );
}

function* cellsIn(path: string, spec: SaveSpec): Iterable<Cells> {
  const { delimiter = ',', escape: mark = '"' } = spec;
  const dialect = { delimiter, padded: false, quotings: [{ quote: '"', escape: mark }] };
  const text = textOf(localFile(path, statSync(path)), { encoding: 'utf-8' });
  let isHeader = spec.header !== false;
  let followsEmptyLine = false;
  for (const record of recordsIn(text, dialect, { line: 1 })) {
    const empty = emptyStringsIn(record, { writer: 'rddkit', quotesAll: false }, followsEmptyLine);
    followsEmptyLine = record.text === '';
    if (followsEmptyLine) continue;
    if (!isHeader)
      yield record.cells.map((cell, at) => (cell !== '' || empty?.includes(at) ? cell : null));
    isHeader = false;
  }
}

/** What a CSV save has to add to its parts. */
export interface Finish {
  /** The columns that all parts must have. */
  readonly columns: Columns | undefined;
  /** The only line of a result without rows. */
  readonly lonelyHeader: string | undefined;
  readonly note: string;
}

export function finishFor(
  parts: PartColumns,
  earlier: Earlier | undefined,
  spec: SaveSpec,
): Finish {
  const own = unionOf(parts, spec);
  const columns = own && columnsFor(own, earlier, spec);
  const needsHeader = columns && !earlier && spec.header !== false && !parts.some(Boolean);
  const named = columns?.isPositional || earlier ? earlier?.unwritten : columns?.names;
  // A save without rows must leave the folder's note as it is.
  const noted =
    own || !earlier ? spec : { ...spec, header: !earlier.unwritten, escape: earlier.escape };
  return {
    columns,
    lonelyHeader: needsHeader ? headerLine(columns, spec) : undefined,
    note: noteText(noted, named),
  };
}

/** Rewrites the staged parts whose columns are not the folder's. Gives the parts' columns afterwards. */
export function alignParts(
  next: string,
  parts: PartColumns,
  earlier: Earlier | undefined,
  spec: SaveSpec,
): PartColumns {
  const { columns, lonelyHeader, note } = finishFor(parts, earlier, spec);
  const pathOf = (part: number): string => join(next, partName(part, spec.gzip));
  for (const [part, own] of parts.entries()) {
    if (!own || !columns || areSame(own.names, columns.names)) continue;
    const rows = mapped(cellsIn(pathOf(part), spec), rearranger(own, columns));
    writePart(
      join(next, '.aligned'),
      csvLines(rows, () => columns, spec),
      spec.gzip,
    );
    renameSync(join(next, '.aligned'), pathOf(part));
  }
  const isHeaderOnly = spec.columns && !parts.some(Boolean);
  if (isHeaderOnly) writePart(pathOf(0), lonelyHeader ? [lonelyHeader] : [], spec.gzip);
  writeFileSync(join(next, '_SUCCESS'), note);
  return parts.map((own) => own && columns);
}
