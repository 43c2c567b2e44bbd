import { asLine } from '../../engine/operations/guards.ts';
import type { SaveSpec } from '../../engine/plan/files.ts';
import { toJson } from '../../values/json.ts';
import { type Cells, type Columns, csvLines, PartCells } from '../csv/write.ts';

const LONE_SURROGATE = /\p{Cs}/u;

export function* mapped<From, To>(items: Iterable<From>, change: (item: From) => To): Iterable<To> {
  for (const item of items) yield change(item);
}

export function storable<Text extends string | null>(text: Text): Text {
  if (text !== null && LONE_SURROGATE.test(text))
    throw new TypeError('the row holds half of a surrogate pair, which UTF-8 cannot store.');
  return text;
}

/** The lines of one part file. For CSV, `part` has its columns afterwards. */
export function linesToSave(
  spec: SaveSpec,
  rows: Iterable<unknown>,
  part = new PartCells(spec, undefined),
): Iterable<string> {
  const cellsOf = (row: unknown): Cells => part.cellsOf(row);
  const lines =
    spec.format === 'csv'
      ? csvLines(mapped(rows, cellsOf), () => part.columns as Columns, spec)
      : mapped(rows, spec.format === 'json' ? toJson : asLine);
  return mapped(lines, storable);
}
