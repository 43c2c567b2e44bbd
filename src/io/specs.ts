import { TextDecoder } from 'node:util';
import type {
  CsvFileOptions,
  CsvSaveOptions,
  JsonFileOptions,
  ParquetFileOptions,
  ReadSpec,
  RowFileOptions,
  SaveSpec,
  StoredSaveOptions,
  TextFileOptions,
} from '../engine/plan/files.ts';
import {
  aBoolean,
  aFunction,
  anInteger,
  anOptionalPartitionCount,
  badArgument,
  someOptions,
} from '../support/checks/arguments.ts';
import { aSchema } from '../support/checks/schema.ts';
import { copyRows } from '../values/copy.ts';
import { formatValue } from '../values/format.ts';
import { isObject } from '../values/kinds.ts';
import { loosely, shapeOf } from './cells/shape.ts';
import type { StandIns } from './files/memory.ts';

// Checks the arguments of the file methods, and turns them into data.

const MODES = ['error', 'append', 'overwrite', 'ignore'];
const ROW_OPTIONS = ['schema', 'onBadRow', 'encoding', 'decimal', 'dateOrder'] as const;

export function aPath(method: string, path: unknown): string {
  if (typeof path === 'string' && path !== '') return path;
  if (isObject(path) && 'href' in path) return String(path.href);
  throw badArgument(method, 'a path', path);
}

function oneOf(method: string, name: string, value: unknown, choices: readonly string[]): void {
  if (value === undefined || choices.includes(value as string)) return;
  throw badArgument(
    method,
    `one of ${choices.map((choice) => formatValue(choice)).join(', ')} for ${name}`,
    value,
  );
}

/** Python's and iconv's names for these, which the web's list lacks. */
const CODE_PAGES: Readonly<Record<string, string>> = {
  cp932: 'shift_jis',
  cp936: 'gbk',
  cp949: 'euc-kr',
  cp950: 'big5',
};

function anEncoding(method: string, encoding: string | undefined): string | undefined {
  try {
    return encoding === undefined
      ? undefined
      : new TextDecoder(CODE_PAGES[encoding.toLowerCase()] ?? encoding.replace(/^utf16/i, 'utf-16'))
          .encoding;
  } catch {
    throw badArgument(method, "the name of an encoding, such as 'windows-1252'", encoding);
  }
}

function checkCsv(
  method: string,
  {
    delimiter,
    quote,
    escape: mark,
    comment,
    skipLines,
    escapeFormulas,
  }: Omit<CsvFileOptions, 'header'>,
): void {
  const isLine = (text: unknown): text is string =>
    typeof text === 'string' && /^[^\r\n]+$/.test(text);
  const isMark = (text: unknown): boolean =>
    isLine(text) &&
    /^[^\s\p{L}\p{N}]$/u.test(text) &&
    text.length === 1 &&
    !(delimiter ?? ',;|').includes(text);
  if (
    delimiter !== undefined &&
    (!isLine(delimiter) || (quote === undefined && delimiter.includes('"')))
  )
    throw badArgument(method, 'a delimiter with no quote or line break', delimiter);
  if (quote !== undefined && quote !== false && !isMark(quote))
    throw badArgument(method, 'false, or one sign that is no delimiter, for quote', quote);
  if (mark !== undefined && !isMark(mark))
    throw badArgument(method, 'one sign that is no delimiter for escape', mark);
  if (mark !== undefined && quote === false)
    throw badArgument(method, 'no escape with { quote: false }', mark);
  if (comment !== undefined && !isLine(comment))
    throw badArgument(method, "the text that starts a comment, such as '#', for comment", comment);
  if (skipLines !== undefined) anInteger(method, 'skipLines', skipLines, 0);
  if (escapeFormulas !== undefined) aBoolean(method, 'escapeFormulas', escapeFormulas);
}

function checkNames(method: string, option: string, names: unknown): void {
  const isList =
    Array.isArray(names) && names.length > 0 && names.every((name) => typeof name === 'string');
  if (isList && new Set(names).size === names.length) return;
  throw badArgument(method, `a list of different column names for ${option}`, names);
}

export function filesSpec(
  method: string,
  format: 'text' | 'wholeText' | 'binary',
  path: unknown,
  given: number | TextFileOptions | undefined,
  parallelism: number,
): ReadSpec {
  const options = isObject(given) ? given : { minPartitions: given };
  const { minPartitions, encoding } = someOptions(
    method,
    options as TextFileOptions,
    format === 'binary' ? ['minPartitions'] : ['minPartitions', 'encoding'],
  );
  return {
    format,
    path: aPath(method, path),
    // As in PySpark, 0 means the default.
    minPartitions:
      anOptionalPartitionCount(method, minPartitions === 0 ? undefined : minPartitions) ??
      Math.min(parallelism, 2),
    encoding: anEncoding(method, encoding),
  } as ReadSpec;
}

export function recordsSpec(path: unknown, length: unknown): ReadSpec {
  const method = 'binaryRecords';
  return {
    format: 'records',
    path: aPath(method, path),
    minPartitions: 1,
    recordLength: anInteger(method, 'the record length', length, 1),
  };
}

function checkRowOptions(method: string, { schema, onBadRow }: RowFileOptions): void {
  if (schema !== undefined) aSchema(method, schema);
  if (onBadRow !== undefined && onBadRow !== 'fail')
    aFunction(`${method}'s onBadRow, unless 'fail',`, onBadRow);
}

function rowOptions<Options extends RowFileOptions>(
  method: string,
  given: Options | undefined,
  more: readonly (keyof Options & string)[],
): Options {
  const options = someOptions(method, given, [...ROW_OPTIONS, ...more]) as Options;
  checkRowOptions(method, options);
  oneOf(method, 'decimal', options.decimal, ['.', ',']);
  oneOf(method, 'dateOrder', options.dateOrder, ['dmy', 'mdy']);
  return { ...options, encoding: anEncoding(method, options.encoding) };
}

export function csvSpec(path: unknown, given: CsvFileOptions | undefined): ReadSpec {
  const method = 'csvFile';
  const options = rowOptions(method, given, [
    'delimiter',
    'quote',
    'escape',
    'comment',
    'skipLines',
    'header',
    'escapeFormulas',
  ]);
  checkCsv(method, options);
  if (options.header !== undefined && typeof options.header !== 'boolean')
    checkNames(method, 'header', options.header);
  return { format: 'csv', path: aPath(method, path), minPartitions: 1, options };
}

export function jsonSpec(path: unknown, given: JsonFileOptions | undefined): ReadSpec {
  const method = 'jsonFile';
  const options = rowOptions(method, given, ['format']);
  oneOf(method, 'format', options.format, ['lines', 'array']);
  return { format: 'json', path: aPath(method, path), minPartitions: 1, options };
}

export function storedSpec(
  format: 'parquet' | 'avro',
  path: unknown,
  given: ParquetFileOptions | undefined,
): ReadSpec {
  const method = `${format}File`;
  const more = format === 'parquet' ? (['columns'] as const) : [];
  const options = { ...someOptions(method, given, ['schema', 'onBadRow', ...more]) };
  checkRowOptions(method, options);
  if (options.columns !== undefined) {
    checkNames(method, 'columns', options.columns);
    const columns = [...options.columns];
    // A nullable field would otherwise come out as null, whatever the file holds.
    for (const [name, field] of Object.entries(shapeOf(options.schema).fields ?? {}))
      if (!shapeOf(field).optional && !columns.some((one) => loosely(one) === loosely(name)))
        throw badArgument(
          method,
          `columns that include the schema's ${formatValue(name)}`,
          columns,
        );
    options.columns = columns;
  }
  return { format, path: aPath(method, path), minPartitions: 1, options };
}

function storedSaveSpec(
  method: string,
  format: 'parquet' | 'avro',
  path: unknown,
  given: StoredSaveOptions<'gzip' | 'deflate'> | undefined,
): SaveSpec {
  const options = someOptions(method, given, ['mode', 'schema', 'compression', 'partitionBy']);
  const { mode, schema, compression } = options;
  oneOf(method, 'mode', mode, MODES);
  if (schema !== undefined) aSchema(method, schema);
  const zlib = format === 'parquet' ? 'gzip' : 'deflate';
  oneOf(method, 'compression', compression, ['snappy', zlib, 'none', 'uncompressed']);
  return {
    ...options,
    ...partitioning(method, options),
    compression: compression === 'uncompressed' ? 'none' : compression,
    format,
    path: aPath(method, path),
  };
}

export function saveSpec(
  method: string,
  format: SaveSpec['format'],
  path: unknown,
  given: CsvSaveOptions | undefined,
): SaveSpec {
  if (format === 'parquet' || format === 'avro') return storedSaveSpec(method, format, path, given);
  const csvOptions =
    format === 'csv'
      ? (['columns', 'delimiter', 'escape', 'header', 'escapeFormulas'] as const)
      : [];
  const rowOptions = format === 'text' ? [] : (['partitionBy'] as const);
  const options = someOptions(method, given, ['mode', 'gzip', ...rowOptions, ...csvOptions]);
  oneOf(method, 'mode', options.mode, MODES);
  for (const name of ['gzip', 'header'] as const)
    if (options[name] !== undefined) aBoolean(method, name, options[name]);
  if (options.columns !== undefined) checkNames(method, 'columns', options.columns);
  checkCsv(method, options);
  return { ...options, ...partitioning(method, options), format, path: aPath(method, path) };
}

function partitioning(method: string, { partitionBy, columns }: CsvSaveOptions): CsvSaveOptions {
  if (partitionBy === undefined || (Array.isArray(partitionBy) && partitionBy.length === 0))
    return { partitionBy: undefined };
  checkNames(method, 'partitionBy', partitionBy);
  if (partitionBy.some((name) => name === '' || name.startsWith('.')))
    throw badArgument(method, 'names for partitionBy that give no hidden folder', partitionBy);
  const stored = columns?.filter((name) => !partitionBy.includes(name));
  if (stored?.length === 0)
    throw badArgument(method, 'a column besides those of partitionBy', columns);
  return { partitionBy: [...partitionBy], columns: stored };
}

export function someStandIns(files: unknown): StandIns {
  const isContent = (content: unknown): boolean =>
    typeof content === 'string' || ArrayBuffer.isView(content) || Array.isArray(content);
  if (!isObject(files) || Symbol.iterator in files || !Object.values(files).every(isContent))
    throw badArgument(
      'SparkContext',
      'an object from paths to text, bytes or rows for files',
      files,
    );
  return Object.fromEntries(
    Object.entries(files).map(([path, content]) => [
      path,
      Array.isArray(content) ? copyRows([...content]) : content,
    ]),
  );
}

export function savesInMemory(saves: unknown): boolean {
  oneOf('SparkContext', 'saves', saves, ['disk', 'memory']);
  return saves === 'memory';
}
