import { isUtf8 } from 'node:buffer';
import { types } from 'node:util';
import {
  formatPath,
  isSchema,
  parseWith,
  type StandardSchema,
} from '../../support/checks/schema.ts';
import { quote } from '../../values/format.ts';
import { bytesOf, type Fields, isObject, setField } from '../../values/kinds.ts';
import { BadCell } from '../cells/convention.ts';
import { Converter, columnOfError } from '../cells/convert.ts';
import { fromEpoch } from '../cells/dates.ts';
import {
  coreOf,
  type Definition,
  definitionOf,
  loosely,
  type Shape,
  shapeOf,
} from '../cells/shape.ts';
import { keepsMisspelt, spelledAs } from '../cells/spelling.ts';
import { areDistinct } from './map-keys.ts';
import { isStruct } from './plain.ts';

/** The text that has one reading, for each kind that text may become. */
const SPELLINGS: Partial<Record<Shape['kind'], RegExp>> = {
  number: /^-?\d+(\.\d+)?([eE][-+]?\d+)?$/,
  bigint: /^-?\d+(\.0+)?$/,
  boolean: /^(true|false)$/i,
  date: /^\d{4}-\d\d-\d\d/,
};

/** Names are remembered, but those in a map may have no end. */
const MOST_SPELLINGS = 10_000;

interface Wanted {
  readonly shape: Shape;
  /** The schema without its wrappers, such as `optional`. */
  readonly core: Definition | undefined;
  /** What a null becomes. It is worked out on first use, since that runs the schema. */
  forNull?: () => unknown;
  converter?: Converter;
}

const accepts = (schema: unknown, value: unknown): boolean =>
  !parseWith(schema as StandardSchema, value).issues;

function nullFor(schema: unknown, { shape, core }: Wanted): () => unknown {
  const { blank, kind } = shape;
  if (blank) {
    const isKept = blank.value === null || parseWith(schema as StandardSchema, null).value === null;
    return () => (isKept ? null : undefined);
  }
  // z.coerce would make 0 or 'null' of it.
  if (kind === 'other' || !(core?.coerce || shape.coerced)) return () => null;
  return () => {
    throw new BadCell('the value is null. To allow that, add .nullable() or .default().');
  };
}

/** zod converts keys too, and of two that come out alike it keeps the last. */
function checkKeys(keys: readonly unknown[], schema: unknown): void {
  const definition = definitionOf(schema);
  const isBare =
    definition?.type === 'string' &&
    !definition.coerce &&
    !(definition.checks as unknown[])?.length;
  const parsed = (key: unknown): unknown => parseWith(schema as StandardSchema, key).value ?? key;
  if (areDistinct(!isSchema(schema) || isBare ? keys : keys.map(parsed))) return;
  throw new BadCell('the schema makes two keys of the map alike, so an entry would be lost.');
}

/** Turns stored values into what a zod schema wants, where they say the same. */
export class Conformer {
  readonly #wanted = new WeakMap<object, Wanted>();
  readonly #path: (string | number)[] = [];
  readonly #spellings = new Map<string, string>();
  #isInUnion = false;

  conform(value: unknown, schema: unknown): unknown {
    if (!definitionOf(schema) || value === undefined) return value;
    const wanted = this.#wantedBy(schema as object);
    if (value === null) {
      wanted.forNull ??= nullFor(schema, wanted);
      return wanted.forNull();
    }
    const { choices } = wanted.shape;
    if (choices) return this.#choose(value, choices, schema);
    return isObject(value)
      ? this.#object(value, wanted, schema)
      : this.#scalar(value, wanted, schema);
  }

  #wantedBy(schema: object): Wanted {
    let wanted = this.#wanted.get(schema);
    if (!wanted) {
      wanted = { shape: shapeOf(schema), core: coreOf(schema) };
      this.#wanted.set(schema, wanted);
    }
    return wanted;
  }

  /** A choice that takes the value as it is goes before one that needs it converted. */
  #choose(value: unknown, choices: readonly unknown[], schema: unknown): unknown {
    const isTaken = accepts(schema, value);
    if (isTaken && !isStruct(value) && !Array.isArray(value) && !types.isMap(value)) return value;
    const wasInUnion = this.#isInUnion;
    const refusals: [choice: unknown, problem: BadCell][] = [];
    let chosen = value;
    this.#isInUnion = true;
    try {
      for (const choice of choices) {
        if (isTaken && !accepts(choice, value)) continue;
        try {
          const converted = this.conform(value, choice);
          if (!accepts(choice, converted)) continue;
          chosen = converted;
          break;
        } catch (error) {
          if (!(error instanceof BadCell)) throw error;
          refusals.push([choice, error]);
        }
      }
    } finally {
      this.#isInUnion = wasInUnion;
    }
    // zod takes the first choice that fits, also one that would lose a value.
    const refusal = refusals.find(([choice]) => accepts(choice, chosen));
    if (refusal) throw refusal[1];
    return chosen;
  }

  #scalar(value: unknown, wanted: Wanted, schema: unknown): unknown {
    const { kind } = wanted.shape;
    if (typeof value === 'boolean') return value;
    if (typeof value !== 'string') {
      if (kind === 'date') return fromEpoch(value as number | bigint);
      if (kind === 'bigint' && Number.isSafeInteger(value)) return BigInt(value as number);
      if (kind !== 'number' || typeof value === 'number') return value;
    }
    const text = String(value);
    const spelling = SPELLINGS[kind];
    if (!spelling) return value;
    if (!spelling.test(text))
      throw new BadCell(`${quote(text)} is text that does not plainly spell a ${kind}.`);
    wanted.converter ??= new Converter({ schema: schema as StandardSchema, decimal: '.' }, 'typed');
    return wanted.converter.convert(text);
  }

  #object(value: object, { shape, core }: Wanted, schema: unknown): unknown {
    const { kind } = shape;
    const isText = kind === 'text' || kind === 'isoDate';
    if (isStruct(value)) {
      if (kind === 'record') checkKeys(Object.keys(value), core?.keyType);
      if (kind === 'object' || kind === 'record') return this.#fields(Object.entries(value), shape);
      return value;
    }
    if (Array.isArray(value)) {
      if (core?.type === 'set')
        return new Set(value.map((item, at) => this.#inside(at, item, core.valueType)));
      return value.map((item, at) => this.#inside(at, item, shape.itemAt?.(at)));
    }
    if (types.isDate(value) && isText && !Number.isNaN(+value))
      return value.toISOString().replace(kind === 'isoDate' ? 'T00:00:00.000Z' : '', '');
    if (types.isUint8Array(value)) {
      if (isText && !isUtf8(value)) throw new BadCell('the bytes are not valid UTF-8.');
      if (isText) return bytesOf(value).toString();
      // Such as z.instanceof(Buffer).
      return core?.type === 'custom' && !accepts(schema, value) ? bytesOf(value) : value;
    }
    return types.isMap(value)
      ? (this.#map([...(value as Map<unknown, unknown>)], shape, core) ?? value)
      : value;
  }

  #map(entries: [unknown, unknown][], shape: Shape, core: Definition | undefined): unknown {
    if (core?.type === 'map') {
      const keys = entries.map(([key]) => this.#inside('key', key, core.keyType));
      checkKeys(keys, core.keyType);
      return new Map(
        entries.map(([, item], at) => [keys[at], this.#inside('value', item, core.valueType)]),
      );
    }
    if (shape.kind !== 'record' && shape.kind !== 'object') return undefined;
    // zod would drop that key without a word.
    if (entries.some(([key]) => isObject(key) || key === '__proto__'))
      throw new BadCell('the map has a key that an object cannot have. Use z.map().');
    const named = entries.map(([key, item]): [string, unknown] => [String(key), item]);
    checkKeys(
      named.map(([name]) => name),
      core?.keyType,
    );
    return this.#fields(named, shape);
  }

  #fields(entries: readonly [string, unknown][], shape: Shape): Fields {
    const { fields: wanted, itemAt, isStrict } = shape;
    const fields: Fields = {};
    let known = 0;
    for (const [name, field] of entries) {
      const isKnown = wanted && Object.hasOwn(wanted, name);
      if (isKnown) known++;
      // A file has the columns of all choices, with null in those of the others.
      else if (field === null && isStrict && this.#isInUnion) continue;
      const converted = this.#inside(name, field, isKnown ? wanted[name] : itemAt?.(0));
      if (converted !== undefined) setField(fields, name, converted);
    }
    if (!wanted) return fields;
    // A schema that shares no field with a row is meant for another file, or is another choice of a union.
    const mayAdd = known > 0 || entries.length === 0;
    for (const name in wanted) {
      if (Object.hasOwn(fields, name)) continue;
      if (known < entries.length && !keepsMisspelt(shape, name))
        this.#checkSpelling(name, entries, wanted);
      // An older file lacks the columns that were added since.
      const { blank, optional } = shapeOf(wanted[name]);
      if (mayAdd && blank?.value === null && !optional) setField(fields, name, null);
    }
    return fields;
  }

  /** A field that is there in another spelling must not pass for one that is missing. */
  #checkSpelling(name: string, entries: readonly [string, unknown][], wanted: object): void {
    if (entries.some(([other]) => other === name)) return;
    const spelling = this.#loosely(name);
    for (const [other, field] of entries) {
      if (Object.hasOwn(wanted, other) || this.#loosely(other) !== spelling) continue;
      if (field === null && this.#isInUnion) continue;
      const error = new BadCell(spelledAs(other));
      columnOfError.set(error, formatPath([...this.#path, name]));
      throw error;
    }
  }

  #loosely(name: string): string {
    let spelling = this.#spellings.get(name);
    if (spelling === undefined) {
      spelling = loosely(name);
      if (this.#spellings.size < MOST_SPELLINGS) this.#spellings.set(name, spelling);
    }
    return spelling;
  }

  #inside(step: string | number, value: unknown, schema: unknown): unknown {
    this.#path.push(step);
    try {
      return this.conform(value, schema);
    } catch (error) {
      if (error instanceof BadCell && !columnOfError.get(error))
        columnOfError.set(error, formatPath(this.#path));
      throw error;
    } finally {
      this.#path.pop();
    }
  }
}
