import type { SaveSpec } from '../../engine/plan/files.ts';
import { counted } from '../../support/text/words.ts';
import { formatValue, quote } from '../../values/format.ts';
import type { InputFile } from '../files/input-file.ts';
import { NotText } from '../text/decode.ts';
import { isFiller } from './blanks.ts';
import { unescapeFormula } from './formulas.ts';
import { withCsv } from './open.ts';
import type { Cells, Columns } from './write.ts';

// Spark reads a folder's parts by position, so all of them must have the same columns in one order.

/** What a folder that is appended to holds. */
export interface Earlier {
  /** The first record of its first part, with any other cells of its last part's, if it has a header. */
  readonly first: readonly string[];
  readonly delimiter: string;
  /** Set for parts that were saved without a header. */
  readonly unwritten?: readonly string[];
  readonly escape?: string;
}

export const areSame = (a: readonly string[], b: readonly string[]): boolean =>
  a.length === b.length && a.every((name, at) => name === b[at]);

function firstRecordOf(file: InputFile, spec: SaveSpec): Earlier | undefined {
  const read = (delimiter: string | undefined): Earlier | undefined => {
    const [earlier] = withCsv(
      file,
      { delimiter, skipLines: 0 },
      { line: 1 },
      function* ({ records, dialect }) {
        for (const record of records) {
          if (isFiller(record, dialect)) continue;
          const { columns: unwritten, escape: mark } = file.note?.() ?? {};
          const first =
            spec.escapeFormulas === false ? record.cells : record.cells.map(unescapeFormula);
          yield {
            first,
            delimiter: dialect.delimiter,
            unwritten,
            escape: dialect.writer === 'rddkit' ? (mark ?? '"') : undefined,
          };
        }
      },
    );
    return earlier;
  };
  try {
    const earlier = read(spec.delimiter ?? ',');
    return earlier?.first.length === 1 && spec.header !== false && !earlier.unwritten
      ? read(undefined)
      : earlier;
  } catch (error) {
    if (!(error instanceof NotText)) throw error;
    throw new Error(
      `Will not append to ${spec.path}: ${file.name} is not CSV like this save's: ${error.message}`,
    );
  }
}

/** Looks at the first and last parts that have rows. Earlier versions let parts differ. */
export function earlierIn(
  files: readonly (() => InputFile)[],
  spec: SaveSpec,
): Earlier | undefined {
  const firstIn = (list: typeof files): Earlier | undefined => {
    for (const file of list) {
      const earlier = firstRecordOf(file(), spec);
      if (earlier) return earlier;
    }
    return undefined;
  };
  const earlier = firstIn(files);
  if (!earlier || spec.header === false || earlier.unwritten || files.length === 1) return earlier;
  const more =
    firstIn(files.toReversed())?.first.filter((name) => !earlier.first.includes(name)) ?? [];
  return { ...earlier, first: [...earlier.first, ...more] };
}

/** The folder's columns, where their names are known. */
export function knownColumns(earlier: Earlier | undefined, spec: SaveSpec): Columns | undefined {
  const names = earlier?.unwritten ?? (spec.header === false ? undefined : earlier?.first);
  return names && { names, isPositional: false };
}

/** The columns of all parts, in the order in which they first appear. */
export function unionOf(
  parts: readonly (Columns | undefined)[],
  spec: SaveSpec,
): Columns | undefined {
  const filled = parts.filter((part) => part !== undefined);
  if (filled.length === 0) return spec.columns && { names: spec.columns, isPositional: false };
  if (filled.every(({ isPositional }) => isPositional))
    return filled.reduce((most, part) => (part.names.length > most.names.length ? part : most));
  return { names: [...new Set(filled.flatMap(({ names }) => names))], isPositional: false };
}

/** The columns that a save's parts must have in a folder. Throws if its rows do not fit there. */
export function columnsFor(own: Columns, earlier: Earlier | undefined, spec: SaveSpec): Columns {
  if (!earlier) return own;
  const refuse = (reason: string): Error => new Error(`Will not append to ${spec.path}: ${reason}`);
  const { first, unwritten, delimiter } = earlier;
  if (first.length > 1 && delimiter !== (spec.delimiter ?? ','))
    throw refuse(`its parts have another delimiter. Pass { delimiter: ${quote(delimiter)} }.`);
  if (earlier.escape && earlier.escape !== (spec.escape ?? '"'))
    throw refuse(
      `its parts escape quotes in another way. Pass { escape: ${quote(earlier.escape)} }.`,
    );
  if (spec.header !== false && unwritten)
    throw refuse('its parts have no header. Pass { header: false }.');
  if (spec.header === false && !unwritten && own.names.every((name) => first.includes(name)))
    throw refuse('each of its parts starts with a header. Leave out { header: false }.');
  const known = knownColumns(earlier, spec);
  if (!known || (own.isPositional && unwritten)) {
    if (own.names.length === first.length) return own;
    throw refuse(
      `its rows have ${counted(first.length, 'cell')}, and these have ${own.names.length}.`,
    );
  }
  const stray = own.names.find((name) => !known.names.includes(name));
  if (stray === undefined) return known;
  throw refuse(
    `its columns are ${formatValue(known.names)}, and ${quote(stray)} is not one of them. All parts of a folder must have the same columns.`,
  );
}

/** Moves cells from a part's own columns to the folder's. */
export function rearranger(from: Columns, to: Columns): (cells: Cells) => Cells {
  const isByPosition = from.isPositional && to.isPositional;
  const sources = to.names.map((name, at) => (isByPosition ? at : from.names.indexOf(name)));
  return (cells) => sources.map((at) => cells[at] ?? null);
}
