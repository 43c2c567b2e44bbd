import { bytesAs } from './copy.ts';
import { type Extra, type References, TAG } from './encode.ts';
import { formatValue } from './format.ts';
import { type Fields, kindOf } from './kinds.ts';

export function decodeRows(line: string, references: References): unknown[] {
  const rows = JSON.parse(line) as unknown[];
  return line.includes(`{"${TAG}":`)
    ? rows.map((row) => new RowDecoder(references).decode(row))
    : rows;
}

const HOLE = Symbol('hole');

/** Decodes in place: the parsed JSON belongs to nobody else. */
class RowDecoder {
  readonly #references: References;
  readonly #repeated: unknown[] = [];

  constructor(references: References) {
    this.#references = references;
  }

  decode(value: unknown): unknown {
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) {
      for (let index = 0; index < value.length; index++) {
        value[index] = this.decode(value[index]);
        if (value[index] === HOLE) delete value[index];
      }
      return value;
    }
    const fields = value as Fields;
    if (Object.hasOwn(fields, TAG)) return this.#tagged(fields[TAG] as unknown[]);
    for (const name of Object.keys(fields)) fields[name] = this.decode(fields[name]);
    return fields;
  }

  #tagged([tag, body, ...details]: unknown[]): unknown {
    switch (tag) {
      case 'undefined':
        return undefined;
      case 'hole':
        return HOLE;
      case 'number':
        return Number(body);
      case 'bigint':
        return BigInt(body as string);
      case 'date':
        return new Date(this.decode(body) as number);
      case 'map':
        return new Map(this.decode(body) as [unknown, unknown][]);
      case 'set':
        return new Set(this.decode(body) as unknown[]);
      case 'regexp':
        return new RegExp(body as string, details[0] as string);
      case 'bytes':
        return bytesAs(details[0] as string, Buffer.from(body as string, 'base64'));
      case 'bare':
        return Object.create(null);
      case 'with':
        return this.#with(this.decode(body) as object, details);
      case 'first':
        this.#repeated[details[0] as number] = this.decode(body);
        return this.#repeated[details[0] as number];
      case 'again':
        return this.#repeated[body as number];
      case 'reference':
        return this.#references.resolve(body);
      default:
        throw new TypeError(`Encoded rows hold the unknown tag ${formatValue(tag)}.`);
    }
  }

  #with(core: object, [extras, ...token]: unknown[]): object {
    const prototype = token.length > 0 ? this.#references.resolve(token[0]) : Object.prototype;
    const hasClass = prototype !== Object.prototype;
    let made = core;
    if (hasClass && kindOf(core) === 'object') made = Object.create(prototype as object);
    else if (hasClass) Object.setPrototypeOf(made, prototype as object);
    for (const [key, value, enumerable, isFixed] of extras as Extra[]) {
      const name = this.decode(key) as PropertyKey;
      const configurable = !Object.hasOwn(made, name);
      const field = { value: this.decode(value), enumerable, writable: !isFixed, configurable };
      Object.defineProperty(made, name, field);
    }
    return made;
  }
}
