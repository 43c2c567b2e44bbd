import type { RowFileOptions } from '../../engine/plan/files.ts';
import { formatPath } from '../../support/checks/schema.ts';
import { quote } from '../../values/format.ts';
import { type Fields, isObject, setField } from '../../values/kinds.ts';
import { parseJson } from '../json/parse.ts';
import { AmbiguousCell, BadCell, Convention } from './convention.ts';
import { toDate } from './dates.ts';
import { toBigInt, toNumber } from './numbers.ts';
import { type Shape, shapeOf } from './shape.ts';

const NOTHING = /^(|na|n\/a|#n\/a|null)$/i;
const TRUE = /^(true|t|yes|y|1)$/i;
const FALSE = /^(false|f|no|n|0)$/i;

interface Conventions {
  readonly marks: Convention<'.' | ','>;
  readonly orders: Convention<'dmy' | 'mdy'>;
}

/** The column at fault, for an error that a conversion threw. */
export const columnOfError = new WeakMap<object, string>();

/** Turns the text in rows into what a schema wants. It learns a file's conventions as it goes. */
export class Converter {
  readonly #options: RowFileOptions;
  readonly #isTyped: boolean;
  readonly #usualMark: '.' | undefined;
  readonly #file: Conventions;
  readonly #columns = new Map<string, Conventions>();
  readonly #path: (string | number)[] = [];
  #isSurveying = false;

  /** JSON is `typed`: it can say null, so its empty strings are only that. */
  constructor(options: RowFileOptions, source: 'typed' | 'text' | 'semicolons') {
    this.#options = options;
    this.#isTyped = source === 'typed';
    // Semicolons are used where the comma is the decimal mark, and there 1.234 is over a thousand.
    this.#usualMark = source === 'semicolons' ? undefined : '.';
    this.#file = {
      marks: new Convention(options.decimal),
      orders: new Convention(options.dateOrder),
    };
  }

  /** Learns from rows further down, so that they can settle cells further up. */
  survey(rows: readonly unknown[]): void {
    this.#isSurveying = true;
    for (const row of rows) this.convert(row);
    this.#isSurveying = false;
  }

  convert(value: unknown, schema: unknown = this.#options.schema): unknown {
    const shape = shapeOf(schema);
    if (!isObject(value)) return this.#cell(value, shape, schema);
    if (Array.isArray(value)) {
      return shape.kind === 'list'
        ? value.map((item, at) => this.#inside(at, item, shape.itemAt?.(at)))
        : value;
    }
    if (shape.kind !== 'object' && shape.kind !== 'record') return value;
    const fields: Fields = {};
    for (const [name, field] of Object.entries(value)) {
      const inner =
        shape.fields && Object.hasOwn(shape.fields, name) ? shape.fields[name] : shape.itemAt?.(0);
      const converted = this.#inside(name, field, inner);
      if (converted !== undefined) setField(fields, name, converted);
    }
    return fields;
  }

  #inside(step: string | number, value: unknown, schema: unknown): unknown {
    if (!schema) return value;
    this.#path.push(step);
    try {
      return this.convert(value, schema);
    } finally {
      this.#path.pop();
    }
  }

  #cell(value: unknown, shape: Shape, schema: unknown): unknown {
    try {
      if (typeof value === 'string') return this.#text(value, shape, schema);
      const isScalar = ['number', 'bigint', 'boolean', 'date'].includes(shape.kind);
      // z.coerce would make 0 of null, and round a bigint.
      if (value === null && isScalar) return this.#blank(shape);
      if (shape.kind === 'bigint' && Number.isSafeInteger(value)) return BigInt(value as number);
      return shape.kind === 'number' && typeof value === 'bigint'
        ? this.#text(String(value), shape, schema)
        : value;
    } catch (error) {
      if (!(error instanceof BadCell || error instanceof AmbiguousCell)) throw error;
      if (this.#isSurveying) return value;
      if (!columnOfError.has(error)) columnOfError.set(error, formatPath(this.#path));
      throw error;
    }
  }

  #blank({ blank, kind }: Shape): unknown {
    if (blank) return blank.value;
    const wanted = kind === 'text' ? 'value' : kind;
    throw new BadCell(
      `the cell is empty, but a ${wanted} is needed. To allow that, add .nullable() or .default().`,
    );
  }

  #text(given: string, shape: Shape, schema: unknown): unknown {
    const text = given.trim();
    if (shape.kind === 'text' || shape.kind === 'other') {
      const isBlank = shape.coerced ? text === '' : given === '' && shape.blank && !this.#isTyped;
      return isBlank ? this.#blank(shape) : given;
    }
    if (text === '' || (shape.blank && NOTHING.test(text))) return this.#blank(shape);
    const { marks, orders } = this.#conventions();
    try {
      switch (shape.kind) {
        case 'number':
          return toNumber(text, marks, this.#usualMark);
        case 'bigint':
          return toBigInt(text, marks, this.#usualMark);
        case 'date':
          return toDate(text, orders);
        case 'isoDate':
          return toDate(text, orders).toISOString().replace('T00:00:00.000Z', '');
        case 'boolean':
          if (TRUE.test(text) || FALSE.test(text)) return TRUE.test(text);
          throw new BadCell(`${quote(text)} is not true or false.`);
        default:
          return this.#isTyped || !/^[[{]/.test(text)
            ? given
            : this.convert(parseJson(text), schema);
      }
    } finally {
      if (this.#isSurveying) for (const convention of [marks, orders]) convention.endSurvey();
    }
  }

  #conventions(): Conventions {
    const column =
      this.#path.length === 1
        ? String(this.#path[0])
        : this.#path.filter((step) => typeof step === 'string').join('.');
    let conventions = this.#columns.get(column);
    if (!conventions) {
      const { decimal, dateOrder } = this.#options;
      conventions = {
        marks: new Convention(decimal, this.#file.marks),
        orders: new Convention(dateOrder, this.#file.orders),
      };
      // The keys of a record may never repeat.
      if (this.#columns.size < 10_000) this.#columns.set(column, conventions);
    }
    return conventions;
  }
}
