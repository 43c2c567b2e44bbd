import { writeJson } from '../../values/json.ts';
import type { TextSink } from '../../values/text-sink.ts';
import type { Cells, PartCells } from '../csv/write.ts';
import { isWellFormed } from '../text/well-formed.ts';

export function storable<Text extends string | number | null>(text: Text): Text {
  if (typeof text === 'string' && !isWellFormed(text))
    throw new TypeError('the row holds half of a surrogate pair, which UTF-8 cannot store.');
  return text;
}

/** Writes a string as it is, and any other row as JSON. */
export function writeAsText(row: unknown, sink: TextSink): void {
  if (typeof row === 'string') sink.text(storable(row));
  else writeJson(row, sink);
}

export function cellsToSave(part: PartCells, row: unknown): Cells {
  const isFirst = !part.columns;
  const cells = part.cellsOf(row);
  for (const text of cells) storable(text);
  if (isFirst) for (const name of part.columns?.names ?? []) storable(name);
  return cells;
}
