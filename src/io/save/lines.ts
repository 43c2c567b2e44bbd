import { asLine } from '../../engine/operations/guards.ts';
import type { SaveSpec } from '../../engine/plan/files.ts';
import { toJson } from '../../values/json.ts';
import { csvLines } from '../csv/write.ts';

const LONE_SURROGATE = /\p{Cs}/u;

function* rowLines(rows: Iterable<unknown>, lineOf: (row: unknown) => string): Iterable<string> {
  for (const row of rows) yield lineOf(row);
}

/** The lines of one part file. */
export function* linesToSave(spec: SaveSpec, rows: Iterable<unknown>): Iterable<string> {
  const lines =
    spec.format === 'csv'
      ? csvLines(rows, spec)
      : rowLines(rows, spec.format === 'json' ? toJson : asLine);
  for (const line of lines) {
    if (LONE_SURROGATE.test(line))
      throw new TypeError('the row holds half of a surrogate pair, which UTF-8 cannot store.');
    yield line;
  }
}
