import { isUtf8 } from 'node:buffer';
import { types } from 'node:util';
import { formatPath, parseWith, type StandardSchema } from '../../support/checks/schema.ts';
import { quote } from '../../values/format.ts';
import { bytesOf, type Fields, isObject, setField } from '../../values/kinds.ts';
import { BadCell } from '../cells/convention.ts';
import { Converter, columnOfError } from '../cells/convert.ts';
import { fromEpoch } from '../cells/dates.ts';
import { type Definition, definitionOf, loosely, type Shape, shapeOf } from '../cells/shape.ts';
import { isStruct } from './plain.ts';

/** The text that has one reading, for each kind that text may become. */
const SPELLINGS: Partial<Record<Shape['kind'], RegExp>> = {
  number: /^-?\d+(\.\d+)?([eE][-+]?\d+)?$/,
  bigint: /^-?\d+(\.0+)?$/,
  boolean: /^(true|false)$/i,
  date: /^\d{4}-\d\d-\d\d/,
};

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

function coreOf(schema: unknown): Definition | undefined {
  const definition = definitionOf(schema);
  if (definition?.type === 'lazy') return coreOf((definition.getter as () => unknown)());
  const inner = definition?.innerType ?? definition?.in;
  return inner ? coreOf(inner) : definition;
}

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

/** Turns stored values into what a zod schema wants, where they say the same. */
export class Conformer {
  readonly #wanted = new WeakMap<object, Wanted>();
  readonly #path: (string | number)[] = [];

  conform(value: unknown, schema: unknown): unknown {
    if (!definitionOf(schema) || value === undefined) return value;
    const wanted = this.#wantedBy(schema as object);
    if (value === null) {
      wanted.forNull ??= nullFor(schema, wanted);
      return wanted.forNull();
    }
    const { choices } = wanted.shape;
    if (choices) return accepts(schema, value) ? value : this.#choose(value, choices);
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

  #choose(value: unknown, choices: readonly unknown[]): unknown {
    for (const choice of choices) {
      try {
        const converted = this.conform(value, choice);
        if (accepts(choice, converted)) return converted;
      } catch (error) {
        if (!(error instanceof BadCell)) throw error;
      }
    }
    return value;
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
      return new Map(
        entries.map(([key, item]) => [
          this.#inside('key', key, core.keyType),
          this.#inside('value', item, core.valueType),
        ]),
      );
    }
    if (shape.kind !== 'record' && shape.kind !== 'object') return undefined;
    // zod would drop that key without a word.
    if (entries.some(([key]) => isObject(key) || key === '__proto__'))
      throw new BadCell('the map has a key that an object cannot have. Use z.map().');
    return this.#fields(
      entries.map(([key, item]) => [String(key), item]),
      shape,
    );
  }

  #fields(entries: readonly [string, unknown][], { fields: wanted, itemAt }: Shape): Fields {
    const fields: Fields = {};
    let known = 0;
    for (const [name, field] of entries) {
      const isKnown = wanted && Object.hasOwn(wanted, name);
      if (isKnown) known++;
      const converted = this.#inside(name, field, isKnown ? wanted[name] : itemAt?.(0));
      if (converted !== undefined) setField(fields, name, converted);
    }
    // An older file lacks the columns that were added since. One in another spelling is not such.
    if (wanted && (known > 0 || entries.length === 0)) {
      for (const name in wanted) {
        if (Object.hasOwn(fields, name)) continue;
        const { blank, optional } = shapeOf(wanted[name]);
        const isAdded = blank?.value === null && !optional;
        if (isAdded && !entries.some(([other]) => loosely(other) === loosely(name)))
          setField(fields, name, null);
      }
    }
    return fields;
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
