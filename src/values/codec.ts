import { formatValue } from './format.ts';
import { bytesOf, classNameOf, defineField, type Fields, kindOf, setField } from './kinds.ts';

/** Stands in for what JSON cannot hold. Its tokens must be JSON values. */
export interface References {
  /** A token for a class's prototype, a function, a symbol or a sealed instance. May throw. */
  tokenFor(value: unknown, role: 'prototype' | 'value'): unknown;
  resolve(token: unknown): unknown;
}

/** An object with this field is a tagged value; a user's object that has it is tagged too. */
const TAG = '$';
const MAX_ROW_DEPTH = 1000;
const TOO_DEEP = Symbol('too deep');

/** Rows as one line of JSON, with their types kept. */
export function encodeRows(rows: readonly unknown[], references: References): string {
  return JSON.stringify(
    rows.map((row) => {
      try {
        return encode(row, references, 0);
      } catch (error) {
        if (error !== TOO_DEEP) throw error;
        throw new TypeError(
          `The row ${formatValue(row)} cannot be encoded: it is cyclic, or nested more than ` +
            `${MAX_ROW_DEPTH} deep.`,
        );
      }
    }),
  );
}

export function decodeRows(line: string, references: References): unknown[] {
  const rows = JSON.parse(line) as unknown[];
  return line.includes(`{"${TAG}":`) ? (decode(rows, references) as unknown[]) : rows;
}

function tagged(tag: string, ...parts: unknown[]): object {
  return { [TAG]: [tag, ...parts] };
}

function encode(value: unknown, references: References, depth: number): unknown {
  switch (typeof value) {
    case 'string':
    case 'boolean':
      return value;
    case 'number':
      if (Object.is(value, -0)) return tagged('number', '-0');
      return Number.isFinite(value) ? value : tagged('number', String(value));
    case 'bigint':
      return tagged('bigint', String(value));
    case 'undefined':
      return tagged('undefined');
    case 'object':
      return value === null ? null : encodeObject(value, references, depth);
    default:
      return tagged('reference', references.tokenFor(value, 'value'));
  }
}

function encodeObject(value: object, references: References, depth: number): unknown {
  if (depth > MAX_ROW_DEPTH) throw TOO_DEEP;
  const part = (item: unknown): unknown => encode(item, references, depth + 1);
  const entries = (): unknown[] => Object.entries(value).map(([name, item]) => [name, part(item)]);
  const kind = kindOf(value);
  switch (kind) {
    case 'array':
      return Array.from(value as unknown[], part);
    case 'object': {
      if (Object.getPrototypeOf(value) === null) return tagged('bare', entries());
      if (Object.hasOwn(value, TAG)) return tagged('object', entries());
      const fields: Fields = {};
      for (const name of Object.keys(value)) setField(fields, name, part((value as Fields)[name]));
      return fields;
    }
    case 'date':
      return tagged(kind, part((value as Date).getTime()));
    case 'map':
    case 'set':
      return tagged(kind, Array.from(value as Iterable<unknown>, part));
    case 'regexp':
      return tagged(kind, (value as RegExp).source, (value as RegExp).flags);
    case 'bytes':
      return tagged(kind, bytesOf(value).toString('base64'), classNameOf(value));
    case 'instance':
      return tagged(
        kind,
        entries(),
        references.tokenFor(Object.getPrototypeOf(value), 'prototype'),
      );
    case 'sealed':
      return tagged('reference', references.tokenFor(value, 'value'));
  }
}

/** Decodes in place: the parsed JSON belongs to nobody else. */
function decode(value: unknown, references: References): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) {
      value[index] = decode(value[index], references);
    }
    return value;
  }
  const fields = value as Fields;
  if (Object.hasOwn(fields, TAG)) return decodeTagged(fields[TAG] as unknown[], references);
  for (const name of Object.keys(fields)) fields[name] = decode(fields[name], references);
  return fields;
}

function decodeTagged([tag, body, detail]: unknown[], references: References): unknown {
  const withFields = (target: object): object => {
    for (const [name, field] of body as [string, unknown][]) {
      defineField(target, name, decode(field, references));
    }
    return target;
  };
  switch (tag) {
    case 'undefined':
      return undefined;
    case 'number':
      return Number(body);
    case 'bigint':
      return BigInt(body as string);
    case 'date':
      return new Date(decode(body, references) as number);
    case 'map':
      return new Map(decode(body, references) as [unknown, unknown][]);
    case 'set':
      return new Set(decode(body, references) as unknown[]);
    case 'regexp':
      return new RegExp(body as string, detail as string);
    case 'bytes':
      return decodeBytes(Buffer.from(body as string, 'base64'), detail as string);
    case 'object':
      return withFields({});
    case 'bare':
      return withFields(Object.create(null));
    case 'instance':
      return withFields(Object.create(references.resolve(detail) as object));
    case 'reference':
      return references.resolve(body);
    default:
      throw new TypeError(`Encoded rows hold the unknown tag ${formatValue(tag)}.`);
  }
}

function decodeBytes(bytes: Buffer, className: string): object {
  if (className === 'Buffer') return bytes;
  const { buffer } = new Uint8Array(bytes);
  if (className === 'ArrayBuffer') return buffer;
  const View = (globalThis as Fields)[className] as new (buffer: ArrayBufferLike) => object;
  return new View(buffer);
}
