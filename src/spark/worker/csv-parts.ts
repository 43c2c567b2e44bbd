import type { SaveSpec } from '../../engine/plan/files.ts';
import { rearranger } from '../../io/csv/columns.ts';
import { type Cells, type Columns, csvLines, PartCells } from '../../io/csv/write.ts';
import { storable } from '../../io/save/lines.ts';

/** The first pass of a CSV save. `announce` is given the partition's columns before any cells are. */
export function* cellsToKeep(
  rows: Iterable<unknown>,
  spec: SaveSpec,
  known: Columns | undefined,
  announce: (columns: Columns | undefined) => void,
): Iterable<Cells> {
  const part = new PartCells(spec, known);
  for (const row of rows) {
    const isFirst = !part.columns;
    const cells = part.cellsOf(row).map(storable);
    for (const name of (isFirst && part.columns?.names) || []) storable(name);
    if (isFirst) announce(part.columns);
    yield cells;
  }
  if (!part.columns) announce(undefined);
}

/** The second pass. It reads what the first one announced, then the cells. */
export function linesOfKept(
  kept: Iterable<unknown>,
  spec: SaveSpec,
  columns: Columns | undefined,
): Iterable<string> {
  function* rows(): Iterable<Cells> {
    let rearranged: ((cells: Cells) => Cells) | undefined;
    for (const item of kept) {
      if (rearranged) yield rearranged(item as Cells);
      else if (item) {
        const own = item as Columns;
        const isCovered =
          own.isPositional && columns?.isPositional
            ? own.names.length <= columns.names.length
            : own.names.every((name) => columns?.names.includes(name));
        if (!columns || !isCovered)
          throw new Error(
            'a partition had other fields when Spark computed it again. Pass { columns }.',
          );
        rearranged = rearranger(own, columns);
      }
    }
  }
  return csvLines(rows(), () => columns as Columns, spec);
}
