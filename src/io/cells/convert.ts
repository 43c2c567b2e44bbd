import type { RowFileOptions } from '../../engine/plan/files.ts';
import { formatPath, parseWith, type StandardSchema } from '../../support/checks/schema.ts';
import { keepSpecimen } from '../../support/specimens.ts';
import { quote } from '../../values/format.ts';
import { type Fields, isObject, kindOf, setField } from '../../values/kinds.ts';
import { ownsField } from '../../values/stored-fields.ts';
import { parseJson } from '../json/parse.ts';
import { AmbiguousCell, BadCell, type ColumnConventions, Conventions } from './convention.ts';
import { fromEpoch, isoDate, toDate } from './dates.ts';
import { bareNumber, nonFinite, toBigInt, toNumber } from './numbers.ts';
import { loosely, type Shape, shapeOf } from './shape.ts';
import { type Misspelling, misspeltField, misspeltInUnion } from './spelling.ts';

const NOTHING = /^(|na|n\/a|#n\/a|<na>|null|none|nan|nat)$/i;
const TRUE = /^(true|t|yes|y|1)$/i;
const FALSE = /^(false|f|no|n|0)$/i;
/** Each item of a tuple has a schema of its own, and those of a long list share one. */
const MOST_ITEM_SLOTS = 16;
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

/** A field that the rows at some place have had. Rows are alike, so the next will have it too. */
interface Slot {
  readonly name: string;
  readonly schema: unknown;
  readonly shape: Shape;
  /** The `typeof` of values that are already what the schema wants, unless they are empty or NaN. */
  readonly ready: string | undefined;
  readonly slots: Slot[];
  fieldCount: number | undefined;
}

function isReady(value: unknown, { ready }: Slot): boolean {
  if (typeof value === 'string') return ready === 'string' && value !== '';
  if (typeof value === 'number') return ready === 'number' && !Number.isNaN(value);
  return typeof value === 'boolean' && ready === 'boolean';
}

function without(fields: Fields, names: readonly string[]): Fields {
  const rest: Fields = {};
  for (const name of Object.keys(fields))
    if (!names.includes(name)) setField(rest, name, fields[name]);
  return rest;
}

/** Turns the text in rows into what a schema wants. It learns the read's conventions as it goes. */
export class Converter {
  readonly source: Source;
  /** A field that the row last converted has only in another spelling. */
  misspelling: Misspelling | undefined;
  readonly #isTyped: boolean;
  readonly #usualMark: '.' | undefined;
  readonly #conventions: Conventions;
  readonly #path: (string | number)[] = [];
  #emptyStrings: readonly string[] | undefined;
  readonly #top: Slot;
  #isInJson = false;
  /** Set while a value must stay as it is, since it will be converted again. */
  #isTrial = false;
  #endsAtBadCell = false;
  /** Whether the file is known to hold the schema's rows, so that one without any field is all nulls. */
  #fitsSchema: boolean;

  constructor(options: RowFileOptions, source: Source, conventions = new Conventions(options)) {
    this.source = source;
    this.#isTyped = source === 'typed' || source === 'sparse';
    this.#fitsSchema = source === 'sparse';
    // Semicolons are used where the comma is the decimal mark, and there 1.234 is over a thousand.
    this.#usualMark = source === 'semicolons' ? undefined : '.';
    this.#conventions = conventions;
    this.#top = this.#slotFor('', options.schema);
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

  /**
   * May change the row. `emptyStrings` are the fields whose empty text is meant as such, and not as
   * nothing.
   */
  convert(row: unknown, emptyStrings?: readonly string[]): unknown {
    this.#emptyStrings = emptyStrings;
    this.misspelling = undefined;
    this.#isTrial = this.#conventions.isSurveying;
    return this.#value(row, this.#top);
  }

  #slotFor(name: string, schema: unknown): Slot {
    const shape = shapeOf(schema);
    const { kind, choices, coerced, values } = shape;
    const isText = (kind === 'text' || kind === 'other') && !coerced && (this.#isTyped || !values);
    const ready = isText ? 'string' : kind === 'number' || kind === 'boolean' ? kind : undefined;
    return {
      name,
      schema,
      shape,
      ready: choices ? undefined : ready,
      slots: [],
      fieldCount: undefined,
    };
  }

  /** For the part at a position in an object, a list or a union. */
  #slotAt({ slots }: Slot, at: number, name: string, schema: unknown): Slot {
    if (slots[at]?.name !== name || slots[at].schema !== schema)
      slots[at] = this.#slotFor(name, schema);
    return slots[at];
  }

  #value(value: unknown, slot: Slot): unknown {
    if (!isObject(value)) return this.#cell(value, slot);
    const { kind, choices } = slot.shape;
    if (choices) return this.#spelled(this.#choose(value, slot), slot);
    if (!Array.isArray(value))
      return kind === 'object' || kind === 'record' ? this.#fields(value as Fields, slot) : value;
    return kind === 'list' ? this.#items(value, slot) : value;
  }

  #items(items: readonly unknown[], slot: Slot): unknown[] {
    return items.map((item, at) => {
      const inner = this.#slotAt(slot, Math.min(at, MOST_ITEM_SLOTS), '', slot.shape.itemAt?.(at));
      return this.#inside(at, item, inner);
    });
  }

  #fields(given: Fields, slot: Slot): Fields {
    const { fields: wanted, itemAt } = slot.shape;
    const isOurs = !this.#isTrial && kindOf(given) === 'object';
    const fields: Fields = isOurs ? given : Object.fromEntries(Object.entries(given));
    let dropped: string[] | undefined;
    let at = 0;
    let known = 0;
    for (const name in fields) {
      if (!ownsField.call(fields, name)) continue;
      let inner = slot.slots[at];
      if (inner === undefined || inner.name !== name) {
        const schema = wanted && Object.hasOwn(wanted, name) ? wanted[name] : itemAt?.(0);
        inner = this.#slotAt(slot, at, name, schema);
      }
      at++;
      if (inner.schema) known++;
      const field = fields[name];
      if (isReady(field, inner)) continue;
      const converted = this.#inside(name, field, inner);
      if (converted === undefined) dropped = [...(dropped ?? []), name];
      else fields[name] = converted;
    }
    if (wanted && (this.#isTyped || known < at)) {
      slot.fieldCount ??= Object.keys(wanted).length;
      if (this.#isTyped && known > 0 && this.#path.length === 0) this.#fitsSchema = true;
      if (known < slot.fieldCount) {
        if (known < at && !this.#isTrial)
          this.misspelling ??= misspeltField(fields, slot.shape, this.#path);
        if (this.#isTyped) this.#addNulls(fields, wanted);
      }
    }
    return dropped ? without(fields, dropped) : fields;
  }

  /** Spark's JSON leaves null fields out. A field in another spelling is not one of those. */
  #addNulls(fields: Fields, wanted: Readonly<Fields>): void {
    const missing = Object.keys(wanted).filter((name) => !Object.hasOwn(fields, name));
    const others = Object.keys(fields).filter((name) => !Object.hasOwn(wanted, name));
    if (!this.#fitsSchema && others.length > 0) return;
    for (const name of missing) {
      const { blank, optional } = shapeOf(wanted[name]);
      const isMisspelt = others.some((other) => loosely(other) === loosely(name));
      if (blank?.value === null && !optional && !isMisspelt) setField(fields, name, null);
    }
  }

  #inside(step: string | number, value: unknown, slot: Slot): unknown {
    if (!slot.schema) return value;
    this.#path.push(step);
    try {
      return this.#value(value, slot);
    } finally {
      this.#path.pop();
    }
  }

  #cell(value: unknown, slot: Slot): unknown {
    const { shape, schema } = slot;
    try {
      if (typeof value === 'string') return this.#bare(value, slot) ?? this.#text(value, slot);
      if (shape.choices && !Number.isNaN(value)) return this.#choose(value, slot);
      if (Number.isNaN(value) && shape.blank)
        return accepts(schema, value) ? value : shape.blank.value;
      // z.coerce would make 0 of null, and round a bigint.
      if (value === null && SCALARS.includes(shape.kind)) return this.#blank(shape);
      if (typeof value !== 'number' && typeof value !== 'bigint') return value;
      if (shape.kind === 'date') return fromEpoch(value);
      if (shape.kind === 'isoDate') return isoDay(fromEpoch(value));
      if (shape.kind === 'bigint' && Number.isSafeInteger(value)) return BigInt(value);
      return shape.kind === 'number' && typeof value === 'bigint'
        ? this.#text(String(value), slot)
        : value;
    } catch (error) {
      if (!(error instanceof BadCell || error instanceof AmbiguousCell)) throw error;
      const endsRow = this.#endsAtBadCell && error instanceof BadCell;
      if (this.#conventions.isSurveying && !endsRow) return value;
      if (!columnOfError.has(error)) columnOfError.set(error, formatPath(this.#path));
      throw error;
    }
  }

  /** Notes a misspelling in what a union is given. */
  #spelled(chosen: unknown, { schema, shape }: Slot): unknown {
    if (!this.#isTrial && isObject(chosen))
      this.misspelling ??= misspeltInUnion(chosen, schema, shape, this.#path);
    return chosen;
  }

  /** For a union: a marker that it lists, or else what the first choice that takes the value makes of it. */
  #choose(value: unknown, slot: Slot): unknown {
    const { schema, shape } = slot;
    const { choices = [] } = shape;
    if ((this.#isTyped || this.#isInJson) && accepts(schema, value)) return value;
    if (typeof value === 'string') {
      const markers = choices.flatMap((choice) => shapeOf(choice).values ?? []);
      const marker = listedAs(value, markers);
      if (marker !== undefined) return marker;
      // As a number it would lose its zeros.
      if (/^0\d+$/.test(value) && accepts(schema, value)) return value;
    }
    const problems: BadCell[] = [];
    const wasTrial = this.#isTrial;
    for (const [at, choice] of choices.entries()) {
      this.#isTrial = true;
      try {
        const converted = this.#value(value, this.#slotAt(slot, at, '', choice));
        if (accepts(choice, converted)) return converted;
      } catch (error) {
        if (!(error instanceof BadCell)) throw error;
        problems.push(error);
      } finally {
        this.#isTrial = wasTrial;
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

  /** A short cut past `#text`, for numbers and dates as programs write them. */
  #bare(text: string, { shape: { kind } }: Slot): unknown {
    if (kind === 'number') return bareNumber(text, this.#column().marks, this.#usualMark);
    return kind === 'date' ? isoDate(text) : undefined;
  }

  #text(given: string, slot: Slot): unknown {
    const { shape, schema } = slot;
    const text = given.trim();
    if (shape.kind === 'text' || shape.kind === 'other') {
      if (this.#isNothing(given, shape, schema)) return this.#blank(shape);
      if (!shape.choices) return this.#isTyped ? given : (listedAs(given, shape.values) ?? given);
      const isMissing =
        shape.blank &&
        NOTHING.test(text) &&
        !accepts(schema, given) &&
        !(shape.allowsNaN && /^nan$/i.test(text));
      return isMissing ? this.#blank(shape) : this.#spelled(this.#choose(given, slot), slot);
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
        return this.#isTyped || !/^[[{]/.test(text) ? given : this.#json(text, slot);
    }
  }

  /** JSON in a cell says for itself what is null. */
  #json(text: string, slot: Slot): unknown {
    const wasInJson = this.#isInJson;
    this.#isInJson = true;
    try {
      return this.#value(parseJson(text), slot);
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

keepSpecimen(new Converter({}, 'text'));
