import { jsonPrimitiveOf } from '../../values/anatomy.ts';
import { formatValue, quote } from '../../values/format.ts';
import { isObject, kindOf } from '../../values/kinds.ts';

// The names of `key=value` folders, as Hive and Spark spell them.

const NULL_VALUE = '__HIVE_DEFAULT_PARTITION__';
// biome-ignore lint/suspicious/noControlCharactersInRegex: Spark escapes these
const SPECIAL = /[\x00-\x1f"#%'*/:=?\\\x7f{[\]^]/g;
const SPECIAL_ON_WINDOWS = /[ <>|]/g;
const LONGEST_NAME = 255;

export const isPartitionFolder = (name: string): boolean => /^[^=.][^=]*=/.test(name);

const percent = (character: string): string =>
  `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;

function escaped(text: string): string {
  const name = text.replace(SPECIAL, percent);
  return process.platform === 'win32' ? name.replace(SPECIAL_ON_WINDOWS, percent) : name;
}

/** Spark escapes only ASCII. pyarrow and DuckDB also escape the bytes of UTF-8. */
function unescaped(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (run) => {
    try {
      return decodeURIComponent(run);
    } catch {
      return Buffer.from(run.replaceAll('%', ''), 'hex').toString('latin1');
    }
  });
}

/** The field that a folder stands for. */
export function fieldOfFolder(name: string): [key: string, text: string | null] {
  const at = name.indexOf('=');
  const value = name.slice(at + 1);
  return [unescaped(name.slice(0, at)), value === NULL_VALUE ? null : unescaped(value)];
}

/** A value as a folder shows it, or nothing if no folder can. As in Spark, empty text is null. */
export function folderTextOf(value: unknown): string | null | undefined {
  if (value === null || value === undefined || value === '') return null;
  if (typeof value === 'function' || typeof value === 'symbol') return undefined;
  if (!isObject(value)) return String(value);
  const primitive = jsonPrimitiveOf(value) ?? undefined;
  if (primitive === undefined) return undefined;
  if (kindOf(value) !== 'date') return String(primitive);
  return String(primitive)
    .replace(/(T00:00:00)?\.000Z$|Z$/, '')
    .replace('T', ' ');
}

export function folderFor(key: string, value: unknown): string {
  const text = folderTextOf(value);
  if (text === undefined) {
    throw new TypeError(
      `partitionBy needs text, a number, a boolean, a Date or null in ${quote(key)}, not ${formatValue(value)}.`,
    );
  }
  const shown = text === NULL_VALUE ? percent('_') + text.slice(1) : text && escaped(text);
  const name = `${escaped(key)}=${shown ?? NULL_VALUE}`;
  if (Buffer.byteLength(name) <= LONGEST_NAME) return name;
  throw new RangeError(
    `the value of ${quote(key)} is too long for the name of a folder, which holds ${LONGEST_NAME} bytes.`,
  );
}

/** The folders that may hold the `_SUCCESS` of a part, nearest first. */
export function saveFoldersOf(part: string): string[] {
  const folders: string[] = [];
  for (let rest = part; ; ) {
    const [, folder = '.', name = ''] = /^((?:.*[\\/])?([^\\/]*))[\\/][^\\/]*$/s.exec(rest) ?? [];
    folders.push(folder);
    if (!isPartitionFolder(name)) return folders;
    rest = folder;
  }
}
