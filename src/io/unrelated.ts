import type { ReadSpec } from '../engine/plan/files.ts';
import { parseWith, type StandardSchema } from '../support/checks/schema.ts';
import { escapeControls, formatValue } from '../values/format.ts';
import { loosely, mayBeMissing, type Shape, shapeOf } from './cells/shape.ts';
import type { InputFile } from './files/input-file.ts';
import { keysOf } from './folders/layout.ts';
import { hasRows, type RowSpec, readRows } from './rows.ts';
import { namesIn } from './stand-in-rows.ts';
import { formatOf, isStored, type StoredSpec } from './stored/formats.ts';
import { wholeOf } from './text/lines.ts';

// A schema whose fields are all optional takes any row, and makes {} of an unrelated one. No single
// row or file shows that: rows may be sparse, and an old file may lack a new column. The whole input does.

const MOST_NAMES_SHOWN = 20;

function choicesOf(schema: unknown): Shape[] {
  const shape = shapeOf(schema);
  return shape.choices ? shape.choices.flatMap(choicesOf) : [shape];
}

/** Whether a missing field is neither refused nor filled in, as by a default. */
function staysMissing(field: unknown): boolean {
  // A default may count its calls, so it is not run.
  if (shapeOf(field).fallback !== undefined) return false;
  try {
    const { value, issues } = parseWith(field as StandardSchema, undefined);
    return !issues && value === undefined;
  } catch {
    return false;
  }
}

function makesEmptyRows({ fields = {}, isStrict }: Shape): boolean {
  const all = Object.values(fields);
  return !isStrict && all.length > 0 && all.every(mayBeMissing) && all.every(staysMissing);
}

function* storedNames(spec: StoredSpec, file: InputFile): Iterable<readonly string[]> {
  const format = formatOf(spec);
  const columns = format.columnsOf(format.schemaOf(file));
  if (columns.length > 0) yield columns;
  // pandas' index is no column, and Avro's rows may be of several types.
  for (const { rows } of format.batchesOf(wholeOf(file))) {
    yield* rows.map(namesIn);
    if (columns.length > 0 && rows.length > 0) return;
  }
}

function rowNames(spec: RowSpec, file: InputFile): Iterable<readonly string[]> {
  return readRows(spec, file, function* (rows) {
    for (const row of rows) {
      if (!('value' in row)) continue;
      yield namesIn(row.value);
      return;
    }
  });
}

/** The names in a file, in as many lists as it takes to have them all. */
function* namesOf(spec: RowSpec | StoredSpec, file: InputFile): Iterable<readonly string[]> {
  if (file.rows) for (const row of file.rows) yield namesIn(row);
  if (isStored(spec)) yield* file.rows ? [] : storedNames(spec, file);
  // An option may rename the columns of a stand-in for CSV.
  else yield* rowNames(spec, file);
}

/** Refuses an input of which the schema would keep nothing. It reads up to the first field that fits. */
export function checkRelated(spec: ReadSpec, files: readonly InputFile[]): void {
  // JSON lists no columns, and a right input may happen to have none of some rare fields.
  if (spec.format === 'json' || (!hasRows(spec) && !isStored(spec))) return;
  const choices = choicesOf(spec.options.schema);
  if (choices.some(({ fields, keepsOthers }) => !fields || keepsOthers)) return;
  if (!choices.some(makesEmptyRows)) return;
  const wanted = [...new Set(choices.flatMap(({ fields = {} }) => Object.keys(fields)))];
  const spellings = new Set(wanted.map(loosely));
  const isWanted = (name: string): boolean => spellings.has(loosely(name));
  if (files.some(({ folders = [] }) => keysOf(folders).some(isWanted))) return;
  const filled = files.filter(({ rows, size }) => (rows ? rows.length : size) > 0);
  const found = new Set<string>();
  try {
    for (const file of filled) {
      for (const names of namesOf(spec, file)) {
        for (const name of names) {
          if (found.has(name)) continue;
          if (isWanted(name)) return;
          if (found.size < MOST_NAMES_SHOWN) found.add(name);
        }
      }
    }
  } catch {
    // A file that cannot be read says so when its turn comes.
    return;
  }
  if (found.size === 0) return;
  const [subject, they] =
    filled.length === 1
      ? [`${filled[0].name} has none`, 'It has']
      : [`The files at ${spec.path} have none`, 'They have'];
  const header = spec.format === 'csv' ? ' If there is no header, pass { header: false }.' : '';
  throw new Error(
    `${escapeControls(subject)} of the schema's fields, ${formatValue(wanted, 1000)}, so every row would be empty. ` +
      `${they} ${formatValue([...found], 1000)}.${header} If this is the right input, add one of its fields to the schema.`,
  );
}
