import type { SaveSpec } from '../../engine/plan/files.ts';
import { mapped } from '../../support/lists.ts';
import { emptyStringsIn } from '../csv/blanks.ts';
import { areSame, columnsFor, type Earlier, rearranger, unionOf } from '../csv/columns.ts';
import { recordsIn } from '../csv/records.ts';
import { type Cells, type Columns, headerLine } from '../csv/write.ts';
import type { InputFile } from '../files/input-file.ts';
import { textOf } from '../text/lines.ts';
import { partName } from './names.ts';
import { noteText } from './note.ts';
import { bytesOfCsv, bytesOfLines, type Staged } from './part-file.ts';
import type { Part } from './parts.ts';

function* cellsIn(file: InputFile, spec: SaveSpec): Iterable<Cells> {
  const { delimiter = ',', escape: mark = '"' } = spec;
  const dialect = { delimiter, padded: false, quotings: [{ quote: '"', escape: mark }] };
  const text = textOf(file, { encoding: 'utf-8' });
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
  parts: readonly (Columns | undefined)[],
  earlier: Earlier | undefined,
  spec: SaveSpec,
): Finish {
  const own = unionOf(parts, spec);
  const columns = own && columnsFor(own, earlier, spec);
  const needsHeader =
    columns && !earlier && spec.header !== false && !spec.partitionBy && !parts.some(Boolean);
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

/** Rewrites the staged CSV parts whose columns are not the folder's, and marks the output as whole. */
export function alignCsvParts(
  staged: Staged,
  parts: readonly Part[],
  earlier: Earlier | undefined,
  spec: SaveSpec,
): readonly Part[] {
  const owns = parts.map((part) => part.columns);
  const { columns, lonelyHeader, note } = finishFor(owns, earlier, spec);
  for (const { name, columns: own } of parts) {
    if (!own || !columns || areSame(own.names, columns.names)) continue;
    const rows = mapped(cellsIn(staged.file(name), spec), rearranger(own, columns));
    staged.write(
      name,
      bytesOfCsv(rows, () => columns, spec),
    );
  }
  const isHeaderOnly = spec.columns && !spec.partitionBy && !owns.some(Boolean);
  if (isHeaderOnly)
    staged.write(partName(0, spec), bytesOfLines(lonelyHeader ? [lonelyHeader] : [], spec.gzip));
  staged.write('_SUCCESS', [Buffer.from(note)]);
  return parts.map(({ name, columns: own }) => ({ name, columns: own && columns }));
}
