import { types } from 'node:util';
import { isPrototype } from '../../closures/parts.ts';
import { isRemade, isTemporal, unshippablePart } from '../../closures/rules.ts';
import type { Path } from '../../closures/survey.ts';
import { isCopyable } from '../../values/copy.ts';
import { decodeRows } from '../../values/decode.ts';
import { encodeRows, type References } from '../../values/encode.ts';
import { formatValue } from '../../values/format.ts';
import { classNameOf, isObject, kindOf } from '../../values/kinds.ts';
import type { ModuleScope } from './module-scope.ts';
import { variableSeenBy } from './required.ts';

type Token =
  | Path
  | number
  | { readonly made: 'URL' | 'URLSearchParams'; readonly text: string }
  | { readonly made: 'Symbol'; readonly text: string }
  | { readonly made: 'Temporal'; readonly type: Token; readonly from: unknown }
  | { readonly made: 'Error'; readonly type: Token; readonly fields: string }
  /** The machine's own object at a path, if that reads the same. */
  | {
      readonly made: 'constant';
      readonly path: Path;
      readonly text: string;
      readonly error?: Token;
    }
  | { readonly made: 'prototype'; readonly seenBy: Path; readonly name: string };

/** The text of a Duration would turn 1,500 milliseconds into a second and a half. */
const UNITS =
  'years months weeks days hours minutes seconds milliseconds microseconds nanoseconds'.split(' ');

class NoToken extends Error {}

/** A package may know its errors by a mark in a field that holds functions too, as zod does. */
function sendablePartOf(field: unknown): unknown {
  if (!isObject(field) || !/object|instance/.test(kindOf(field)) || !unshippablePart(field))
    return field;
  return Object.fromEntries(Object.entries(field).filter(([, part]) => !unshippablePart(part)));
}

/** Lets rows keep their classes between machines: by name in the bundle, or by the driver's id. */
export class RowReferences implements References {
  readonly #scope: ModuleScope;
  readonly #classes: readonly unknown[];
  readonly #twins: WeakMap<object, number> | undefined;
  readonly #tokens = new Map<unknown, Token | undefined>();
  readonly #prototypes = new Map<string, unknown>();

  /** `twins` has the ids of further copies of those classes. */
  constructor(scope: ModuleScope, classes: readonly unknown[], twins?: WeakMap<object, number>) {
    this.#twins = twins;
    this.#scope = scope;
    this.#classes = classes;
  }

  /** Throws an error that names the row and the part of it, if one cannot be sent. */
  encode(rows: readonly unknown[]): string {
    try {
      return encodeRows(rows, this);
    } catch (error) {
      if (!(error instanceof NoToken)) throw error;
      let row: unknown = rows;
      // A task's result may be a list of rows.
      while (
        Array.isArray(row) &&
        row.length !== 2 &&
        row.some((item) => Array.isArray(item) || unshippablePart(item))
      )
        row = row.find((item) => unshippablePart(item));
      const part = unshippablePart(row);
      throw new TypeError(
        `a row cannot be sent to another machine: ${part ? `in ${formatValue(row)}, ${part.path} is ${part.what}` : error.message}.`,
      );
    }
  }

  decode(payload: Buffer | string): unknown[] {
    return decodeRows(payload.toString(), this);
  }

  tokenFor(value: unknown, role: 'prototype' | 'key' | 'value'): Token {
    if (role === 'prototype') {
      const token = this.#classToken(value);
      if (token !== undefined) return token;
      throw new NoToken(
        `its class, ${classNameOf(Object.create(value as object))}, is defined inside a task. Define it outside`,
      );
    }
    if (typeof value === 'symbol' && role === 'key') return this.#symbolToken(value);
    // decimal.js and big.js give each instance its class as a field.
    const hasMethods =
      typeof value === 'function' && Reflect.ownKeys(value.prototype ?? {}).length > 1;
    const path = hasMethods && this.#scope.pathOf(value);
    if (path) return path;
    if (isObject(value) && this.isConstant(value)) {
      const error = types.isNativeError(value) ? this.#remade(value) : undefined;
      return {
        made: 'constant',
        path: this.#scope.pathOf(value) as Path,
        text: this.#textOf(value),
        error,
      };
    }
    return this.#remade(value);
  }

  /** In one process these are never copied, so code may know them by `===`. */
  isConstant(value: object): boolean {
    const isShared =
      types.isNativeError(value) ||
      (Object.isFrozen(value) && kindOf(value) === 'instance' && !isCopyable(value));
    return isShared && !!this.#scope.pathOf(value) && !unshippablePart({ ...value });
  }

  #textOf(constant: object): string {
    return encodeRows([{ ...constant }, Reflect.get(constant, 'message')], this);
  }

  #remade(value: unknown): Token {
    if (!isObject(value) || !isRemade(value)) throw new NoToken(`it holds ${formatValue(value)}`);
    if (value instanceof URL || value instanceof URLSearchParams)
      return { made: value instanceof URL ? 'URL' : 'URLSearchParams', text: String(value) };
    if (isTemporal(value)) {
      const from =
        'sign' in value
          ? Object.fromEntries(UNITS.map((unit) => [unit, Reflect.get(value, unit)]))
          : String(value);
      return {
        made: 'Temporal',
        type: this.tokenFor(Object.getPrototypeOf(value), 'prototype'),
        from,
      };
    }
    const fields = [...new Set([...Object.getOwnPropertyNames(value), 'name', 'message', 'stack'])]
      .map((name) => [
        name,
        sendablePartOf(Reflect.get(value, name)),
        Object.keys(value).includes(name),
      ])
      .filter(([, field]) => !unshippablePart(field));
    return {
      made: 'Error',
      type: this.#classToken(Object.getPrototypeOf(value)) ?? ['globalThis', 'Error', 'prototype'],
      fields: encodeRows(fields, this),
    };
  }

  resolve(given: unknown): unknown {
    const token = given as Token;
    if (typeof token === 'number') return this.#classes[token];
    if (!('made' in token)) {
      const id = token.join('\0');
      if (!this.#prototypes.has(id)) this.#prototypes.set(id, this.#scope.valueAt(token));
      return this.#prototypes.get(id);
    }
    if (token.made === 'prototype') {
      const id = `${token.seenBy} ${token.name}`;
      if (!this.#prototypes.has(id)) {
        const type = variableSeenBy(this.resolve(token.seenBy) as object, token.name);
        this.#prototypes.set(id, (type as { prototype: object }).prototype);
      }
      return this.#prototypes.get(id);
    }
    if (token.made === 'constant') {
      const own = this.resolve(token.path) as object;
      if (this.#textOf(own) === token.text) return own;
      if (token.error) return this.resolve(token.error);
      return Object.setPrototypeOf(this.decode(token.text)[0], Object.getPrototypeOf(own));
    }
    if (token.made === 'Symbol') return Symbol.for(token.text);
    if (token.made === 'Temporal')
      return (
        this.resolve(token.type) as { constructor: { from(from: unknown): unknown } }
      ).constructor.from(token.from);
    if (token.made !== 'Error') return new globalThis[token.made](token.text);
    const error = Object.setPrototypeOf(new Error(), this.resolve(token.type) as object);
    for (const [name, value, enumerable] of this.decode(token.fields) as [
      string,
      unknown,
      boolean,
    ][]) {
      Object.defineProperty(error, name, {
        value,
        writable: true,
        configurable: true,
        enumerable,
      });
    }
    return error;
  }

  #symbolToken(symbol: symbol): Token {
    const text = Symbol.keyFor(symbol);
    const token = text === undefined ? this.#classToken(symbol) : { made: 'Symbol' as const, text };
    if (token !== undefined) return token;
    throw new NoToken(
      `it has a field under ${String(symbol)}, which is not made at the top of a module`,
    );
  }

  #classToken(prototype: unknown): Token | undefined {
    if (!this.#tokens.has(prototype)) {
      this.#tokens.set(
        prototype,
        this.#classes.includes(prototype)
          ? this.#classes.indexOf(prototype)
          : (this.#twins?.get(prototype as object) ??
              this.#scope.pathOf(prototype) ??
              this.#insidePackage(prototype)),
      );
    }
    return this.#tokens.get(prototype);
  }

  #insidePackage(prototype: unknown): Token | undefined {
    if (!isObject(prototype) || !isPrototype(prototype)) return undefined;
    const found = this.#scope.packageVariables.find(prototype.constructor);
    return found && { made: 'prototype', ...found };
  }
}
