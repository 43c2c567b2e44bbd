import type { RowFileOptions } from '../../engine/plan/files.ts';
import { formatPath, parseWith, type StandardSchema } from '../../support/checks/schema.ts';
import { quote } from '../../values/format.ts';
import { type Fields, isObject, setField } from '../../values/kinds.ts';
import { parseJson } from '../json/parse.ts';
import { AmbiguousCell, BadCell, type ColumnConventions, Conventions } from './convention.ts';
import { fromEpoch, toDate } from './dates.ts';
import { nonFinite, toBigInt, toNumber } from './numbers.ts';
import { loosely, type Shape, shapeOf } from './shape.ts';

const NOTHING = /^(|na|n\/a|#n\/a|<na>|null|none|nan|nat)$/i;
const TRUE = /^(true|t|yes|y|1)$/i;
const FALSE = /^(false|f|no|n|0)$/i;
const SCALARS: readonly Shape['kind'][] = ['number', 'bigint', 'boolean', 'date'];

/** JSON is `typed`: it can say null, so its empty strings are only that. Spark's is also `sparse`. */
export type Source = 'typed' | 'sparse' | 'text' | 'semicolons';

/** The column at fault, for an error that a conversion threw. */
export const columnOfError = new WeakMap<object, string>();

const accepts = (schema: unknown, value: unknown): boolean =>
  !parseWith(schema as StandardSchema, value).issues;

/** The value of a literal or an enum that some text spells. */
function listedAs(text: string, values: readonly unknown[] | undefined): unknown {
  if (!values || values.includes(text)) return values && text;
  return values.find((value) => typeof value !== 'string' && String(value) === text.trim());
}

const isoDay = (date: Date): string => date.toISOString().replace('T00:00:00.000Z', '');

/** Turns the text in rows into what a schema wants. It learns the read's conventions as it goes. */
export class Converter {
  readonly source: Source;
  readonly #schema: unknown;
  readonly #isTyped: boolean;
  readonly #usualMark: '.' | undefined;
  readonly #conventions: Conventions;
  readonly #path: (string | number)[] = [];
  #emptyStrings: readonly string[] | undefined;
  #isInJson = false;
  #endsAtBadCell = false;
  /** Whether the file is known to hold the schema's rows, so that one without any field is all nulls. */
  #fitsSchema: boolean;

  constructor(options: RowFileOptions, source: Source, conventions = new Conventions(options)) {
    this.source = source;
    this.#schema = options.schema;
    this.#isTyped = source === 'typed' || source === 'sparse';
    this.#fitsSchema = source === 'sparse';
    // Semicolons are used where the comma is the decimal mark, and there 1.234 is over a thousand.
    this.#usualMark = source === 'semicolons' ? undefined : '.';
    this.#conventions = conventions;
  }

  /** Learns from a row further down, so that it can settle cells further up. */
  survey(row: unknown): void {
    this.#conventions.isSurveying = true;
    try {
      this.convert(row);
    } finally {
      this.#conventions.isSurveying = false;
    }
  }

  /** Learns from a row just what converting it would, which is nothing from behind a bad cell. */
  rehearse(row: unknown, emptyStrings?: readonly string[]): void {
    this.#conventions.isSurveying = true;
    this.#endsAtBadCell = true;
    try {
      this.convert(row, emptyStrings);
    } catch (error) {
      if (!(error instanceof BadCell)) throw error;
    } finally {
      this.#conventions.isSurveying = false;
      this.#endsAtBadCell = false;
    }
  }

  get fitsSchema(): boolean {
    return this.#fitsSchema;
  }

  /** `emptyStrings` are the fields whose empty text is meant as such, and not as nothing. */
  convert(row: unknown, emptyStrings?: readonly string[]): unknown {
    this.#emptyStrings = emptyStrings;
    return this.#value(row, this.#schema);
  }

  #value(value: unknown, schema: unknown): unknown {
    const shape = shapeOf(schema);
    if (!isObject(value)) return this.#cell(value, shape, schema);
    if (shape.choices) return this.#choose(value, shape, schema);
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
    if (this.#isTyped && shape.fields) this.#addNulls(fields, value, shape.fields);
    return fields;
  }

  /** Spark's JSON leaves null fields out. A field in another spelling is not one of those. */
  #addNulls(fields: Fields, given: object, wanted: Readonly<Fields>): void {
    const missing = Object.keys(wanted).filter((name) => !Object.hasOwn(given, name));
    if (this.#path.length === 0) this.#fitsSchema ||= missing.length < Object.keys(wanted).length;
    if (missing.length === 0) return;
    const others = Object.keys(given).filter((name) => !Object.hasOwn(wanted, name));
    if (!this.#fitsSchema && others.length > 0) return;
    for (const name of missing) {
      const { blank, optional } = shapeOf(wanted[name]);
      const isMisspelt = others.some((other) => loosely(other) === loosely(name));
      if (blank?.value === null && !optional && !isMisspelt) setField(fields, name, null);
    }
  }

  #inside(step: string | number, value: unknown, schema: unknown): unknown {
    if (!schema) return value;
    this.#path.push(step);
    try {
      return this.#value(value, schema);
    } finally {
      this.#path.pop();
    }
  }

  #cell(value: unknown, shape: Shape, schema: unknown): unknown {
    try {
      if (typeof value === 'string') return this.#text(value, shape, schema);
      if (shape.choices && !Number.isNaN(value)) return this.#choose(value, shape, schema);
      if (Number.isNaN(value) && shape.blank)
        return accepts(schema, value) ? value : shape.blank.value;
      // z.coerce would make 0 of null, and round a bigint.
      if (value === null && SCALARS.includes(shape.kind)) return this.#blank(shape);
      if (typeof value !== 'number' && typeof value !== 'bigint') return value;
      if (shape.kind === 'date') return fromEpoch(value);
      if (shape.kind === 'isoDate') return isoDay(fromEpoch(value));
      if (shape.kind === 'bigint' && Number.isSafeInteger(value)) return BigInt(value);
      return shape.kind === 'number' && typeof value === 'bigint'
        ? this.#text(String(value), shape, schema)
        : value;
    } catch (error) {
      if (!(error instanceof BadCell || error instanceof AmbiguousCell)) throw error;
      const endsRow = this.#endsAtBadCell && error instanceof BadCell;
      if (this.#conventions.isSurveying && !endsRow) return value;
      if (!columnOfError.has(error)) columnOfError.set(error, formatPath(this.#path));
      throw error;
    }
  }

  /** For a union: a marker that it lists, or else what the first choice that takes the value makes of it. */
  #choose(value: unknown, { choices = [] }: Shape, schema: unknown): unknown {
    if ((this.#isTyped || this.#isInJson) && accepts(schema, value)) return value;
    if (typeof value === 'string') {
      const markers = choices.flatMap((choice) => shapeOf(choice).values ?? []);
      const marker = listedAs(value, markers);
      if (marker !== undefined) return marker;
      // As a number it would lose its zeros.
      if (/^0\d+$/.test(value) && accepts(schema, value)) return value;
    }
    const problems: BadCell[] = [];
    for (const choice of choices) {
      try {
        const converted = this.#value(value, choice);
        if (accepts(choice, converted)) return converted;
      } catch (error) {
        if (!(error instanceof BadCell)) throw error;
        problems.push(error);
      }
    }
    // Left as it is, a choice with z.coerce might make 0 of it.
    if (problems.length > 0 && (problems.length === 1 || accepts(schema, value))) throw problems[0];
    return value;
  }

  #blank({ blank, kind, allowsNaN }: Shape): unknown {
    if (blank) return blank.value;
    // pandas writes NaN as nothing.
    if (allowsNaN) return Number.NaN;
    const wanted = kind === 'text' ? 'value' : kind;
    throw new BadCell(
      `the cell is empty, but a ${wanted} is needed. To allow that, add .nullable() or .default().`,
    );
  }

  #isNothing(given: string, shape: Shape, schema: unknown): boolean {
    if (shape.coerced) return given.trim() === '';
    if (given !== '' || !shape.blank || this.#isTyped) return false;
    const isMeant = this.#isInJson || this.#emptyStrings?.includes(this.#path[0] as string);
    return !(isMeant && accepts(schema, ''));
  }

  #text(given: string, shape: Shape, schema: unknown): unknown {
    const text = given.trim();
    if (shape.kind === 'text' || shape.kind === 'other') {
      if (this.#isNothing(given, shape, schema)) return this.#blank(shape);
      if (!shape.choices) return this.#isTyped ? given : (listedAs(given, shape.values) ?? given);
      const isMissing =
        shape.blank &&
        NOTHING.test(text) &&
        !accepts(schema, given) &&
        !(shape.allowsNaN && /^nan$/i.test(text));
      return isMissing ? this.#blank(shape) : this.#choose(given, shape, schema);
    }
    const special = shape.kind === 'number' ? nonFinite(text) : undefined;
    if (
      special !== undefined &&
      (Number.isNaN(special) ? shape.allowsNaN : accepts(schema, special))
    )
      return special;
    if (text === '' || (shape.blank && NOTHING.test(text))) return this.#blank(shape);
    const { marks, orders } = this.#column();
    switch (shape.kind) {
      case 'number':
        return toNumber(text, marks, this.#usualMark, (number) => accepts(schema, number));
      case 'bigint':
        return toBigInt(text, marks, this.#usualMark);
      case 'date':
        return toDate(text, orders);
      case 'isoDate':
        return isoDay(toDate(text, orders));
      case 'boolean':
        if (TRUE.test(text) || FALSE.test(text)) return TRUE.test(text);
        throw new BadCell(`${quote(text)} is not true or false.`);
      default:
        return this.#isTyped || !/^[[{]/.test(text) ? given : this.#json(text, schema);
    }
  }

  /** JSON in a cell says for itself what is null. */
  #json(text: string, schema: unknown): unknown {
    const wasInJson = this.#isInJson;
    this.#isInJson = true;
    try {
      return this.#value(parseJson(text), schema);
    } finally {
      this.#isInJson = wasInJson;
    }
  }

  #column(): ColumnConventions {
    return this.#conventions.of(
      this.#path.length === 1
        ? String(this.#path[0])
        : this.#path.filter((step) => typeof step === 'string').join('.'),
    );
  }
}
