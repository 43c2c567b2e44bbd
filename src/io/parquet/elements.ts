import { Damaged } from '../compression/bytes.ts';
import { isSaneDecimal, MAX_DEPTH, type Meaning, type Unit } from '../stored/meaning.ts';
import type { Struct, WrittenStruct } from './thrift.ts';

// A file's schema, to and from its footer. Lists here are in the order of Parquet's enums.

export const PHYSICAL = [
  'boolean',
  'int32',
  'int64',
  'int96',
  'float',
  'double',
  'bytes',
  'fixed',
] as const;
const REPETITIONS = ['required', 'optional', 'repeated'] as const;
const UNITS: readonly Unit[] = ['millis', 'micros', 'nanos'];

export interface Element {
  readonly name: string;
  readonly repetition: (typeof REPETITIONS)[number];
  /** A group has children instead. */
  readonly physical?: (typeof PHYSICAL)[number];
  readonly length?: number;
  readonly meaning?: Meaning;
  readonly id?: number;
  readonly children?: readonly Element[];
}

const DECIMAL = 5;

/** The older way to say what a value means. Decimals and the 2, which marks a map's entries, are apart. */
const CONVERTED: readonly (Meaning | undefined)[] = [
  { kind: 'string' },
  { kind: 'map' },
  { kind: 'map' },
  { kind: 'list' },
  { kind: 'enum' },
  undefined,
  { kind: 'date' },
  ...(['time', 'timestamp'] as const).flatMap((kind) =>
    UNITS.slice(0, 2).map((unit) => ({ kind, unit, isUtc: true })),
  ),
  ...[false, true].flatMap((isSigned) =>
    [8, 16, 32, 64].map((bits) => ({ kind: 'integer' as const, bits, isSigned })),
  ),
  { kind: 'json' },
  { kind: 'bson' },
  { kind: 'unsupported', name: 'interval' },
];

const LOGICAL: Readonly<Record<number, Meaning['kind']>> = {
  1: 'string',
  2: 'map',
  3: 'list',
  4: 'enum',
  5: 'decimal',
  6: 'date',
  7: 'time',
  8: 'timestamp',
  10: 'integer',
  11: 'null',
  12: 'json',
  13: 'bson',
  14: 'uuid',
  15: 'float16',
};
const UNSUPPORTED: Readonly<Record<number, string>> = {
  16: 'variant',
  17: 'geometry',
  18: 'geography',
};

const invalid = (): Damaged => new Damaged('its schema is not valid');

function decimal(precision: number, scale: number): Meaning {
  if (!isSaneDecimal(precision, scale)) throw invalid();
  return { kind: 'decimal', precision, scale };
}

function logicalMeaning(union: Struct): Meaning {
  const { choice } = union;
  const kind = LOGICAL[choice];
  if (!kind) return { kind: 'unsupported', name: UNSUPPORTED[choice] ?? `number ${choice}` };
  const details = union.struct(choice);
  if (kind === 'decimal') return decimal(details.count(2), details.count(1));
  if (kind === 'integer') return { kind, bits: details.count(1), isSigned: details.flag(2, true) };
  if (kind !== 'time' && kind !== 'timestamp') return { kind } as Meaning;
  const unit = UNITS[details.struct(2).choice - 1];
  if (!unit) throw invalid();
  return { kind, unit, isUtc: details.flag(1, true) };
}

function meaningOf(element: Struct): Meaning | undefined {
  if (element.has(10)) return logicalMeaning(element.struct(10));
  if (!element.has(6)) return undefined;
  const converted = element.count(6);
  if (converted === DECIMAL) return decimal(element.count(8), element.count(7, 0));
  return CONVERTED[converted] ?? { kind: 'unsupported', name: `number ${converted}` };
}

/** The columns, from the tree that a footer lists depth first. */
export function readElements(listed: readonly Struct[]): Element[] {
  let next = 1;
  const childrenOf = (parent: Struct, depth: number): Element[] => {
    const length = parent.count(5, 0);
    if (next + length > listed.length || depth > 2 * MAX_DEPTH + 1) throw invalid();
    return Array.from({ length }, () => read(listed[next++], depth + 1));
  };
  const read = (element: Struct | undefined, depth: number): Element => {
    const repetition = element && REPETITIONS[element.count(3, 0)];
    if (!repetition) throw invalid();
    const [name, meaning, id] = [element.text(4), meaningOf(element), element.integer(9)];
    if (element.count(5, 0) > 0 || !element.has(1))
      return { name, repetition, meaning, id, children: childrenOf(element, depth) };
    const physical = PHYSICAL[element.count(1)];
    if (!physical) throw invalid();
    const length = physical === 'fixed' ? element.count(2) : undefined;
    return { name, repetition, meaning, id, physical, length };
  };
  const columns = listed.length > 0 && childrenOf(listed[0], 0);
  if (!columns || next !== listed.length) throw invalid();
  return columns;
}

function annotationsOf(meaning: Meaning): WrittenStruct {
  const choice = Object.keys(LOGICAL).find((id) => LOGICAL[Number(id)] === meaning.kind);
  const converted = CONVERTED.findIndex((one) => JSON.stringify(one) === JSON.stringify(meaning));
  const annotated = (details: WrittenStruct): WrittenStruct => ({
    6: converted < 0 ? undefined : converted,
    10: choice === undefined ? undefined : { [choice]: details },
  });
  switch (meaning.kind) {
    case 'decimal': {
      const { precision, scale } = meaning;
      return { ...annotated({ 1: scale, 2: precision }), 6: DECIMAL, 7: scale, 8: precision };
    }
    case 'integer':
      return annotated({ 1: Int8Array.of(meaning.bits), 2: meaning.isSigned });
    case 'time':
    case 'timestamp':
      return annotated({ 1: meaning.isUtc, 2: { [UNITS.indexOf(meaning.unit) + 1]: {} } });
    default:
      return annotated({});
  }
}

export function writtenElements(columns: readonly Element[]): WrittenStruct[] {
  const written = (element: Element): WrittenStruct[] => {
    const { name, repetition, physical, length, meaning, id, children } = element;
    // Old writers marked the entries of a map as they did the map.
    const isEntries =
      meaning?.kind === 'map' && repetition === 'repeated' && children?.length === 2;
    const own = {
      1: physical && PHYSICAL.indexOf(physical),
      2: length,
      3: REPETITIONS.indexOf(repetition),
      4: name,
      5: children?.length,
      9: id,
      ...(meaning && !isEntries && annotationsOf(meaning)),
    };
    return [own, ...(children ?? []).flatMap(written)];
  };
  return [{ 4: 'schema', 5: columns.length }, ...columns.flatMap(written)];
}
