import { types } from 'node:util';
import type { BadRow, ParquetFileOptions } from '../../engine/plan/files.ts';
import { formatPath, parseWith, type StandardSchema } from '../../support/checks/schema.ts';
import { formatValue } from '../../values/format.ts';
import { isObject } from '../../values/kinds.ts';
import { AmbiguousCell, BadCell } from '../cells/convention.ts';
import { columnOfError } from '../cells/convert.ts';
import { coreOf, loosely, shapeOf } from '../cells/shape.ts';
import { reject } from '../cells/typed-rows.ts';
import type { InputFile } from '../files/input-file.ts';
import { withFolderFields } from '../folders/fields.ts';
import { keysOf } from '../folders/layout.ts';
import { type Split, wholeOf } from '../text/lines.ts';
import { Conformer } from './conform.ts';
import { BadValue } from './decode.ts';
import type { Batch, Projection } from './format.ts';
import { aboutFile, asking, formatOf, type StoredSpec } from './formats.ts';
import { isStruct } from './plain.ts';
import { standInBatches } from './stand-ins.ts';

type Problem = Pick<BadRow, 'column' | 'reason'> & { readonly isAmbiguous?: boolean };

/** A file no larger than a split is not looked into until it is read. */
export function storedSplits(spec: StoredSpec, file: InputFile, size: number): Split[] {
  if (file.rows) return file.rows.length > 0 ? [wholeOf(file)] : [];
  if (file.size <= 1.1 * size) return [wholeOf(file)];
  return asking(spec, file, (format) => format.splitsOf(file, size));
}

export function projectionFor({ options }: StoredSpec, file: InputFile): Projection | undefined {
  const { columns: names, schema } = options;
  const { fields = {} } = shapeOf(schema);
  const mayLack = (name: string, columns: readonly string[]): boolean =>
    keysOf(file.folders ?? []).includes(name) ||
    (Object.hasOwn(fields, name) &&
      shapeOf(fields[name]).blank !== undefined &&
      !columns.some((other) => !Object.hasOwn(fields, other) && loosely(other) === loosely(name)));
  return names && { names, mayLack };
}

/** Folders give their fields as columns do: only where `columns` lists them, if it is given. */
function schemaFor(
  options: ParquetFileOptions,
  { folders = [] }: InputFile,
): StandardSchema | undefined {
  const keys = keysOf(folders);
  const wanted = folders.filter((_, at) => options.columns?.includes(keys[at]) ?? true);
  return (wanted.length > 0 ? withFolderFields(options, wanted) : options).schema;
}

function badValueIn(value: unknown, path: (string | number)[] = []): Problem | undefined {
  if (value instanceof BadValue) return { column: formatPath(path), reason: value.reason };
  if (!isObject(value) || ArrayBuffer.isView(value)) return undefined;
  const parts: Iterable<[string | number, unknown]> =
    types.isMap(value) || Array.isArray(value) ? [...value].entries() : Object.entries(value);
  for (const [step, part] of parts) {
    const problem = badValueIn(part, [...path, step]);
    if (problem) return types.isMap(value) ? { ...problem, column: formatPath(path) } : problem;
  }
  return undefined;
}

/** A row as a message shows it. */
function shown(value: unknown): unknown {
  if (value instanceof BadValue) return value.toJSON();
  if (Array.isArray(value)) return value.map(shown);
  if (types.isMap(value))
    return new Map([...value].map(([key, item]) => [shown(key), shown(item)]));
  if (!isStruct(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, shown(field)]));
}

function takesNoFields(schema: unknown): boolean {
  const { kind, choices } = shapeOf(schema);
  if (choices) return choices.every(takesNoFields);
  return !/^(object|record|other)$/.test(kind) || /^(map|set)$/.test(coreOf(schema)?.type ?? '');
}

/** A row without fields is saved under made-up names. This takes them off for a schema of such rows. */
function unwrapped(row: unknown, schema: StandardSchema): unknown {
  if (!isStruct(row)) return row;
  const names = Object.keys(row);
  if (names.join() === 'value') return row.value;
  const { items, rest } = coreOf(schema) ?? { type: '' };
  if (!Array.isArray(items) || rest || names.length !== items.length) return row;
  const own = items.length === 2 ? ['key', 'value'] : items.map((_, at) => `_c${at}`);
  return own.every((name) => names.includes(name)) ? own.map((name) => row[name]) : row;
}

function checked(
  row: unknown,
  schema: StandardSchema,
  conformer: Conformer,
): { value?: unknown } | Problem {
  try {
    const result = parseWith(schema, conformer.conform(row, schema));
    return result.issues
      ? { column: result.issues[0].path, reason: result.issues[0].message }
      : result;
  } catch (error) {
    if (!(error instanceof BadCell || error instanceof AmbiguousCell)) throw error;
    const isAmbiguous = error instanceof AmbiguousCell;
    return { column: columnOfError.get(error), reason: error.message, isAmbiguous };
  }
}

function* batchesIn(spec: StoredSpec, split: Split): Iterable<Batch> {
  const { file } = split;
  const projection = projectionFor(spec, file);
  try {
    yield* file.rows
      ? standInBatches(spec, file, projection)
      : formatOf(spec).batchesOf(split, projection);
  } catch (error) {
    throw aboutFile(error, file, formatOf(spec));
  }
}

/** How many rows of its file lie before a split. */
export function rowsBefore(spec: StoredSpec, { file, start }: Split): number {
  return start > 0
    ? asking(spec, file, (format) => format.countRows({ file, start: 0, end: start }))
    : 0;
}

/** The rows of a split that are good, in batches. The others go to `onBadRow`. */
export function* storedBatches(
  spec: StoredSpec,
  split: Split,
  knownBefore?: number,
): Iterable<unknown[]> {
  const { file } = split;
  const schema = schemaFor(spec.options, file);
  const conformer = new Conformer();
  const isWrapped = schema && takesNoFields(schema);
  let before = knownBefore;
  let count = 0;
  for (const { rows, isSuspect } of batchesIn(spec, split)) {
    if (!schema && !isSuspect) {
      count += rows.length;
      yield rows;
      continue;
    }
    let good: unknown[] = [];
    for (const row of rows) {
      count++;
      const result =
        (isSuspect && badValueIn(row)) ||
        (schema
          ? checked(isWrapped ? unwrapped(row, schema) : row, schema, conformer)
          : { value: row });
      if (!('reason' in result)) {
        good.push(result.value);
        continue;
      }
      // `take` may need no more than the rows above this one.
      yield good;
      good = [];
      before ??= rowsBefore(spec, split);
      const { column, reason, isAmbiguous } = result;
      reject(
        {
          file: file.name,
          line: before + count,
          column: column || undefined,
          reason,
          text: formatValue(isSuspect ? shown(row) : row, 1000, 'code'),
        },
        isAmbiguous ? 'fail' : spec.options.onBadRow,
      );
    }
    yield good;
  }
}

/** The numbers in their file of a split's first good rows, of which there are `count` if it has so many. */
export function rowNumbers(spec: StoredSpec, split: Split, count: number): number[] {
  const before = rowsBefore(spec, split);
  if (typeof spec.options.onBadRow !== 'function')
    return Array.from({ length: count }, (_, at) => before + at + 1);
  const numbers: number[] = [];
  let last = before;
  const quiet = { ...spec, options: { ...spec.options, onBadRow: () => void last++ } };
  try {
    for (const batch of storedBatches(quiet, split, before)) {
      for (const _ of batch) numbers.push(++last);
      if (numbers.length >= count) break;
    }
  } catch {
    // A fault further down does not move the rows above it.
  }
  return numbers;
}
