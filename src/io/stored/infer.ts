import { types } from 'node:util';
import { keepSpecimen } from '../../support/specimens.ts';
import type { Fields } from '../../values/kinds.ts';
import { valuesInOrder } from '../../values/stored-fields.ts';
import { type Namer, namer } from '../cells/namer.ts';
import { asText } from './encode.ts';
import { MAX_DEPTH } from './meaning.ts';
import { asEntries, inside, isStruct, Misfit, misfit, plain } from './plain.ts';
import { merged, NONE, type StoredType, UNKNOWN } from './types.ts';

type Kind = StoredType['kind'];

function kindOfPlain(value: unknown): Kind {
  if (typeof value === 'string') return 'string';
  if (typeof value === 'boolean') return 'boolean';
  if (typeof value === 'number')
    return Number.isSafeInteger(value) && !Object.is(value, -0) ? 'long' : 'double';
  if (typeof value === 'bigint') {
    if (BigInt.asIntN(64, value) !== value) throw misfit('64-bit whole numbers', value);
    return Number.isSafeInteger(Number(value)) ? 'long' : 'wide';
  }
  if (Array.isArray(value)) return 'list';
  if (isStruct(value)) return 'struct';
  if (types.isDate(value)) return 'timestamp';
  if (types.isMap(value)) return 'map';
  return types.isUint8Array(value) ? 'bytes' : 'struct';
}

const emptyOf = (kind: Kind): StoredType =>
  ({ kind, item: NONE, key: NONE, value: NONE, fields: [] }) as StoredType;

/** What a value takes in memory beside its text or bytes, roughly. */
const VALUE_BYTES = 24;

/** The fields of the last object. Rows are alike, so the next will have them too. */
interface Layout {
  readonly names: readonly string[];
  readonly parts: Inference[];
  readonly named: Namer;
}

/** Learns a type from values. Everything that it finds may be null, as in Spark. */
export class Inference {
  readonly #declared: StoredType;
  readonly #depth: number;
  readonly #parts = new Map<string, Inference>();
  readonly #kindsSeen = new Set<Kind>();
  #kind: Kind = 'none';
  #layout: Layout | undefined;
  #bytes = 0;

  /** `declared` says which plain objects are maps. */
  constructor(declared = UNKNOWN, depth = 0) {
    if (depth > MAX_DEPTH) throw new Misfit(`is cyclic, or nested more than ${MAX_DEPTH} deep.`);
    this.#declared = declared;
    this.#depth = depth;
  }

  get type(): StoredType {
    const kind = this.#kind;
    const typeOf = (name: string): StoredType => this.#parts.get(name)?.type ?? NONE;
    if (kind === 'list') return { kind, item: typeOf('item') };
    if (kind === 'map') return { kind, key: typeOf('key'), value: typeOf('value') };
    if (kind !== 'struct') return { kind };
    return { kind, fields: [...this.#parts].map(([name, { type }]) => [name, type]) };
  }

  /** Roughly how much memory all the copies take that it has given. */
  get bytes(): number {
    let sum = this.#bytes;
    for (const part of this.#parts.values()) sum += part.bytes;
    return sum;
  }

  /** Gives a copy of the value that is plain throughout. */
  see(given: unknown): unknown {
    const value = plain(given);
    this.#bytes += VALUE_BYTES + (typeof value === 'string' ? value.length : 0);
    if (value === null) return null;
    let kind = kindOfPlain(value);
    if (kind === 'struct' && this.#declared.kind === 'map') kind = 'map';
    if (kind !== this.#kind && !this.#kindsSeen.has(kind)) {
      this.#kind = merged(emptyOf(this.#kind), emptyOf(kind)).kind;
      this.#kindsSeen.add(kind);
    }
    switch (kind) {
      case 'string':
        return asText(value);
      case 'timestamp':
        return new Date(+(value as Date));
      case 'bytes':
        this.#bytes += (value as Uint8Array).length;
        return new Uint8Array(value as Uint8Array);
      case 'list':
        return Array.from(value as unknown[], (item, at) => this.#seePart('item', item, at));
      case 'map':
        return this.#seeMap(value);
      case 'struct':
        return this.#seeStruct(value as Fields);
      default:
        return value;
    }
  }

  #seeStruct(struct: Fields): Fields {
    let values = this.#layout && valuesInOrder(struct, this.#layout.names);
    if (!values) {
      const names = Object.keys(struct);
      this.#layout = { names, parts: [], named: namer(names) };
      values = names.map((name) => struct[name]);
    }
    const { names, parts, named } = this.#layout as Layout;
    let at = 0;
    try {
      for (; at < names.length; at++) {
        parts[at] ??= this.#part(names[at]);
        values[at] = parts[at].see(values[at]);
      }
    } catch (error) {
      throw inside(names[at], error);
    }
    return named(values);
  }

  #seeMap(value: unknown): unknown {
    const entries = asEntries(value);
    const map = new Map(
      entries.map(([key, item]) => [this.#seePart('key', key), this.#seePart('value', item)]),
    );
    if (map.has(null)) throw new Misfit('holds a Map with null as a key, which cannot be stored.');
    if (map.size < entries.length) throw new Misfit('holds a Map with keys that are stored alike.');
    return map;
  }

  #seePart(name: string, value: unknown, step: string | number = name): unknown {
    try {
      return this.#part(name).see(value);
    } catch (error) {
      throw inside(step, error);
    }
  }

  #part(name: string): Inference {
    let part = this.#parts.get(name);
    if (!part) {
      part = new Inference(this.#declaredPart(name), this.#depth + 1);
      this.#parts.set(asText(name), part);
    }
    return part;
  }

  #declaredPart(name: string): StoredType | undefined {
    const declared = this.#declared;
    if (declared.kind === 'list') return declared.item;
    if (declared.kind === 'map') return name === 'key' ? declared.key : declared.value;
    return declared.kind === 'struct' ? new Map(declared.fields).get(name) : undefined;
  }
}

keepSpecimen(new Inference());
