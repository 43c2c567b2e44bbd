import { formatValue, quote } from '../../values/format.ts';
import { loosely, shapeOf } from '../cells/shape.ts';
import { NotText } from '../text/decode.ts';
import { isBlank } from './records.ts';

export type SchemaFields = Readonly<Record<string, unknown>>;

/** Counts how many of a schema's fields some cells name. */
export function nameCounter(
  fields: SchemaFields | undefined,
): (cells: readonly string[]) => number {
  if (!fields) return () => 0;
  const wanted = new Set(Object.keys(fields).map(loosely));
  return (cells) => new Set(cells.map(loosely).filter((name) => wanted.has(name))).size;
}

/** The field that each column fills. Blank headings at the end count up to `width`. */
export function fieldNames(
  headings: readonly string[],
  width: number,
  fields: SchemaFields | undefined,
): string[] {
  const trimmed = headings
    .slice(0, Math.max(width, headings.findLastIndex((cell) => !isBlank(cell)) + 1))
    .map((cell, at) => cell.trim() || `_c${at}`);
  const unclaimed = Object.keys(fields ?? {}).filter((field) => !trimmed.includes(field));
  const names = trimmed.map((name) =>
    fields && Object.hasOwn(fields, name)
      ? name
      : (unclaimed.find((field) => loosely(field) === loosely(name)) ?? name),
  );
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name) && (!fields || Object.hasOwn(fields, name)))
      throw new NotText(`the header has two columns for ${quote(name)}.`);
    seen.add(name);
  }
  const missing = Object.keys(fields ?? {}).find(
    (field) => !seen.has(field) && !shapeOf(fields?.[field]).optional,
  );
  if (missing) {
    throw new NotText(
      `the header has no column for ${quote(missing)}. It has ${formatValue(trimmed)}. If the file has no header, pass { header: false }.`,
    );
  }
  return names;
}
