import { anatomyOf } from './anatomy.ts';
import { byteTypeOf, isCopyable } from './copy.ts';
import { formatValue } from './format.ts';
import { nameOfKey, ownKeysOf } from './hidden-parts.ts';
import { bytesOf, classOf, type Fields, isBareList, kindOf, setField } from './kinds.ts';

/** Stands in for what JSON cannot hold. Its tokens must be JSON values. */
export interface References {
  /** A token for a class's prototype, a field's key, a function, a symbol or a sealed instance. May throw. */
  tokenFor(value: unknown, role: 'prototype' | 'key' | 'value'): unknown;
  resolve(token: unknown): unknown;
  /** Set where a token gives back the very object, so that what has no faithful copy needs none. */
  readonly keepsObjects?: boolean;
  /** Whether the other side has an instance too, which must stay that very object. */
  isConstant?(value: object): boolean;
}

/** An object with this field is a tagged value; a user's object that has it is tagged too. */
export const TAG = '$';
const MAX_ROW_DEPTH = 1000;
const TOO_DEEP = Symbol('too deep');

export type Extra = [key: unknown, value: unknown, isListed: boolean, isFixed: boolean];

/** Rows as one line of JSON, with their types kept. */
export function encodeRows(rows: readonly unknown[], references: References): string {
  return JSON.stringify(
    rows.map((row) => {
      try {
        return typeof row === 'object' && row !== null
          ? new RowEncoder(references).encodeRow(row)
          : encodePrimitive(row, references);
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

function tagged(tag: string, ...parts: unknown[]): object {
  return { [TAG]: [tag, ...parts] };
}

function encodePrimitive(value: unknown, references: References): unknown {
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
      return null;
    default:
      return tagged('reference', references.tokenFor(value, 'value'));
  }
}

class RowEncoder {
  readonly #references: References;
  readonly #seen = new Set<object>();
  /** The objects that the row holds more than once, each with its number once it is written. */
  #repeated: Map<object, number | undefined> | undefined;
  #isSecondPass = false;
  #numbered = 0;
  readonly #ancestors: object[] = [];

  constructor(references: References) {
    this.#references = references;
  }

  encodeRow(row: object): unknown {
    const encoded = this.#encode(row);
    if (!this.#repeated) return encoded;
    this.#isSecondPass = true;
    return this.#encode(row);
  }

  #encode(value: unknown): unknown {
    if (typeof value !== 'object' || value === null)
      return encodePrimitive(value, this.#references);
    if (this.#isSecondPass) {
      if (!this.#repeated?.has(value)) return this.#object(value);
      if (this.#ancestors.includes(value)) {
        // A cycle inside a package's value is not the user's to take apart.
        if (!this.#references.keepsObjects || !classOf(value).hasCode) throw TOO_DEEP;
        return tagged('reference', this.#references.tokenFor(value, 'value'));
      }
      const number = this.#repeated.get(value);
      if (number !== undefined) return tagged('again', number);
      const encoded = this.#object(value);
      this.#repeated.set(value, this.#numbered);
      return tagged('first', encoded, this.#numbered++);
    }
    if (!this.#seen.has(value)) {
      this.#seen.add(value);
      return this.#object(value);
    }
    this.#repeated ??= new Map();
    this.#repeated.set(value, undefined);
    return null;
  }

  #object(value: object): unknown {
    if (this.#ancestors.push(value) > MAX_ROW_DEPTH) throw TOO_DEEP;
    try {
      const prototype = Object.getPrototypeOf(value);
      if (Array.isArray(value) && prototype === Array.prototype && isBareList(value))
        return value.map((item) => this.#encode(item));
      const isOrdinary = kindOf(value) === 'object' && prototype !== null;
      if (!isOrdinary || Object.hasOwn(value, TAG)) return this.#byParts(value, prototype);
      const names = Object.keys(value);
      if (this.#hasUnlisted(value, names)) return this.#byParts(value, prototype);
      const fields: Fields = {};
      for (const name of names) setField(fields, name, this.#encode((value as Fields)[name]));
      return fields;
    } finally {
      this.#ancestors.pop();
    }
  }

  /** On another machine a symbol is another, so beside other fields it is left behind. */
  #hasUnlisted(value: object, names: readonly string[]): boolean {
    const looks = this.#references.keepsObjects || names.length === 0;
    return !!looks && Reflect.ownKeys(value).length > names.length;
  }

  #byParts(value: object, prototype: object | null): unknown {
    const references = this.#references;
    const { hidesState, hasCode } = classOf(value);
    if (
      references.keepsObjects
        ? !isCopyable(value)
        : hidesState || (hasCode && references.isConstant?.(value))
    )
      return tagged('reference', references.tokenFor(value, 'value'));
    const core = this.#core(value, prototype);
    const extras = kindOf(value) === 'bytes' && !hasCode ? [] : this.#extras(value);
    if (hasCode) return tagged('with', core, extras, references.tokenFor(prototype, 'prototype'));
    return extras.length > 0 ? tagged('with', core, extras) : core;
  }

  /** The built-in that a value is, without its class and fields. */
  #core(value: object, prototype: object | null): unknown {
    const kind = kindOf(value);
    const all = (items: Iterable<unknown>): unknown[] =>
      Array.from(items, (item) => this.#encode(item));
    switch (kind) {
      case 'array': {
        const list = value as unknown[];
        return Array.from({ length: list.length }, (_, at) =>
          at in list ? this.#encode(list[at]) : tagged('hole'),
        );
      }
      case 'date':
        return tagged(kind, this.#encode(Date.prototype.getTime.call(value)));
      case 'map':
        return tagged(kind, Array.from(Map.prototype.entries.call(value), all));
      case 'set':
        return tagged(kind, all(Set.prototype.values.call(value)));
      case 'regexp':
        return tagged(kind, (value as RegExp).source, (value as RegExp).flags);
      case 'bytes':
        return tagged(kind, bytesOf(value).toString('base64'), byteTypeOf(value));
      default:
        return prototype === null ? tagged('bare') : {};
    }
  }

  #key(key: string | symbol): unknown {
    return typeof key === 'string'
      ? key
      : tagged('reference', this.#references.tokenFor(key, 'key'));
  }

  /** Own fields. One that is no part of the value, such as a link back, does not leave the process. */
  #extras(value: object): Extra[] {
    return ownKeysOf(value).flatMap((key): Extra[] => {
      const { enumerable: isListed = false, writable } =
        Object.getOwnPropertyDescriptor(value, key) ?? {};
      const flags = [isListed, !isListed && !writable] as const;
      const part = Reflect.get(value, key);
      const encoded = (): Extra[] => [[this.#key(key), this.#encode(part), ...flags]];
      if (isListed && typeof key === 'string') return encoded();
      const isState = anatomyOf(value).hidden.some(([name]) => name === nameOfKey(key));
      if (isState) return encoded();
      if (!this.#references.keepsObjects) return [];
      return [
        [this.#key(key), tagged('reference', this.#references.tokenFor(part, 'value')), ...flags],
      ];
    });
  }
}
