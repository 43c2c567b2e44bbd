import type { Footer } from './footer.ts';

/** A column of evenly spaced integers, which pandas keeps in a note if it is the index. */
export interface RangeIndex {
  readonly name: string;
  readonly start: number;
  readonly step: number;
}

function indexesIn(note: string | undefined): Record<string, unknown>[] {
  try {
    // Python writes NaN into JSON, so the rest of the note may not parse.
    const [, list = '[]'] = /"index_columns":\s*(\[\s*\{.*?\}\s*\])/s.exec(note ?? '') ?? [];
    return JSON.parse(list);
  } catch {
    return [];
  }
}

/** An index without a name is only the rows' numbers. One of another length was another table's. */
export function rangeIndexOf({ notes, columns, groups }: Footer): RangeIndex | undefined {
  const [{ kind, name, start, stop, step } = {}] = indexesIn(notes.get('pandas'));
  if (kind !== 'range' || typeof name !== 'string') return undefined;
  if (columns.some((column) => column.name === name)) return undefined;
  if (![start, stop, step].every(Number.isSafeInteger)) return undefined;
  const index = { name, start: start as number, step: step as number };
  const length = Math.ceil(((stop as number) - index.start) / index.step);
  return length === groups.reduce((sum, { rowCount }) => sum + rowCount, 0) ? index : undefined;
}
