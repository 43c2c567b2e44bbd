import { asLine } from '../../engine/operations/guards.ts';
import type { SaveSpec } from '../../engine/plan/files.ts';
import { toJson } from '../../values/json.ts';
import type { Cells, PartCells } from '../csv/write.ts';

const LONE_SURROGATE = /\p{Cs}/u;

export function storable<Text extends string | null>(text: Text): Text {
  if (text !== null && LONE_SURROGATE.test(text))
    throw new TypeError('the row holds half of a surrogate pair, which UTF-8 cannot store.');
  return text;
}

/** A row as a line of a text or JSON part. */
export function lineToSave({ format }: SaveSpec, row: unknown): string {
  return storable(format === 'json' ? toJson(row) : asLine(row));
}

export function cellsToSave(part: PartCells, row: unknown): Cells {
  const isFirst = !part.columns;
  const cells = part.cellsOf(row);
  for (const text of isFirst ? [...cells, ...(part.columns?.names ?? [])] : cells) storable(text);
  return cells;
}
