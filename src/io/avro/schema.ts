import { formatValue } from '../../values/format.ts';
import { type Fields, isObject } from '../../values/kinds.ts';
import { Damaged } from '../compression/bytes.ts';
import { isSaneDecimal, MAX_DEPTH, type Meaning, type Unit } from '../stored/meaning.ts';

const PRIMITIVES = [
  'null',
  'boolean',
  'int',
  'long',
  'float',
  'double',
  'bytes',
  'string',
] as const;
const TIME = /^(local-)?(timestamp|time)-(millis|micros|nanos)$/;

/** A schema with its names resolved, so a record may hold itself. */
export type AvroType =
  | {
      readonly kind: (typeof PRIMITIVES)[number] | 'fixed';
      readonly size?: number;
      readonly meaning?: Meaning;
    }
  | { readonly kind: 'enum'; readonly symbols: readonly string[] }
  | { readonly kind: 'array' | 'map'; readonly item: AvroType }
  | { readonly kind: 'union'; readonly choices: readonly AvroType[] }
  | AvroRecord;

export interface AvroRecord {
  readonly kind: 'record';
  readonly fields: (readonly [name: string, type: AvroType])[];
}

const invalid = (part: unknown): Damaged =>
  new Damaged(`its schema is not valid at ${formatValue(part, 80)}`);

/** As Avro lays down, a logical type that is unknown or misplaced is read as what it is stored as. */
function meaningOf(
  kind: string,
  { logicalType, precision, scale = 0, size }: Fields,
): Meaning | undefined {
  if (logicalType === 'decimal' && (kind === 'bytes' || kind === 'fixed')) {
    const digits = { precision: precision as number, scale: scale as number };
    return isSaneDecimal(digits.precision, digits.scale)
      ? { kind: 'decimal', ...digits }
      : undefined;
  }
  if (logicalType === 'date' && kind === 'int') return { kind: 'date' };
  if (logicalType === 'uuid' && size === 16) return { kind: 'uuid' };
  const [, isLocal, what, unit] = TIME.exec(String(logicalType)) ?? [];
  if (!what || kind !== (logicalType === 'time-millis' ? 'int' : 'long')) return undefined;
  return { kind: what as 'time' | 'timestamp', unit: unit as Unit, isUtc: !isLocal };
}

export function parseSchema(text: string): AvroType {
  const named = new Map<string, AvroType>();

  function parse(schema: unknown, space: string, depth: number): AvroType {
    if (depth > 2 * MAX_DEPTH + 2) throw new Damaged('its schema is nested too deeply');
    if (Array.isArray(schema))
      return { kind: 'union', choices: schema.map((choice) => parse(choice, space, depth + 1)) };
    const details = (isObject(schema) ? schema : { type: schema }) as Fields;
    const { type } = details;
    if (isObject(type)) return parse(type, space, depth + 1);
    const kind = PRIMITIVES.find((one) => one === type);
    if (kind) return { kind, meaning: meaningOf(kind, details) };
    if (type === 'array' || type === 'map') {
      const item = type === 'map' ? details.values : details.items;
      return { kind: type, item: parse(item, space, depth + 1) };
    }
    if (typeof details.name === 'string' && /^(record|error|enum|fixed)$/.test(String(type)))
      return define(details, details.name, space, depth);
    const known = named.get(`${space}.${type}`) ?? named.get(`${type}`) ?? named.get(`.${type}`);
    if (!known) throw invalid(schema);
    return known;
  }

  function define(details: Fields, name: string, outer: string, depth: number): AvroType {
    const { type, symbols, size, fields, namespace } = details;
    const fullName = name.includes('.') ? name : `${namespace ?? outer}.${name}`;
    const defined = <Type extends AvroType>(one: Type): Type => {
      named.set(fullName, one);
      return one;
    };
    if (type === 'enum') {
      if (!Array.isArray(symbols)) throw invalid(details);
      return defined({ kind: 'enum', symbols: symbols.map(String) });
    }
    if (type === 'fixed') {
      if (!Number.isSafeInteger(size)) throw invalid(details);
      return defined({ kind: 'fixed', size: size as number, meaning: meaningOf(type, details) });
    }
    if (!Array.isArray(fields)) throw invalid(details);
    const record = defined<AvroRecord>({ kind: 'record', fields: [] });
    const space = fullName.slice(0, fullName.lastIndexOf('.'));
    const names = new Set<string>();
    for (const field of fields) {
      if (typeof field?.name !== 'string' || names.has(field.name)) throw invalid(field);
      names.add(field.name);
      record.fields.push([field.name, parse(field.type, space, depth + 1)]);
    }
    return record;
  }

  let schema: unknown;
  try {
    schema = JSON.parse(text);
  } catch {
    throw new Damaged('its schema is not JSON');
  }
  return parse(schema, '', 0);
}
