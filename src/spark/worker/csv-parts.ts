import type { SaveSpec } from '../../engine/plan/files.ts';
import { rearranger } from '../../io/csv/columns.ts';
import { type Cells, type Columns, PartCells } from '../../io/csv/write.ts';
import { type Placed, partsOf, place } from '../../io/folders/split.ts';
import { cellsToSave } from '../../io/save/lines.ts';
import { bytesOfCsv } from '../../io/save/part-file.ts';
import type { PartBytes } from '../../io/save/parts.ts';
import { mapped } from '../../support/lists.ts';

/** The first pass of a CSV save. `announce` is given the partition's columns before any cells are. */
export function* cellsToKeep(
  rows: Iterable<unknown>,
  spec: SaveSpec,
  known: Columns | undefined,
  announce: (columns: Columns | undefined) => void,
): Iterable<Placed<Cells>> {
  const part = new PartCells(spec, known);
  for (const row of rows) {
    const isFirst = !part.columns;
    const placed = place(spec, row, (rest) => cellsToSave(part, rest));
    if (isFirst) announce(part.columns);
    yield placed;
  }
  if (!part.columns) announce(undefined);
}

/** The second pass. It reads what the first one announced, then the cells. */
export function partsOfKept(
  kept: Iterable<unknown>,
  spec: SaveSpec,
  columns: Columns | undefined,
): PartBytes {
  function* rows(): Iterable<Placed<Cells>> {
    let rearranged: ((cells: Cells) => Cells) | undefined;
    for (const item of kept) {
      if (rearranged) {
        const [folder, cells] = item as Placed<Cells>;
        yield [folder, rearranged(cells)];
      } else if (item) {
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
  return mapped(partsOf(spec, rows()), ([folder, cells]) => [
    folder,
    bytesOfCsv(cells, () => columns as Columns, spec),
  ]);
}
