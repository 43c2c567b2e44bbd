import { escapeControls } from '../../values/format.ts';
import { padEnd, widthOf } from './width.ts';

/** Lines up cells in columns, two spaces apart. */
export function alignColumns(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    // A cell that stands alone is a note, and may run across the columns.
    if (row.length === 1) continue;
    for (const [column, cell] of row.entries()) {
      widths[column] = Math.max(widths[column] ?? 0, widthOf(cell));
    }
  }
  return rows.map((row) =>
    row
      .map((cell, column) => padEnd(cell, widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

export function countTable(counts: Iterable<readonly [name: string, count: number]>): string {
  const rows = Array.from(counts, ([name, count]) => [escapeControls(name), String(count)]);
  return alignColumns([['counter', 'value'], ...rows]).join('\n');
}
