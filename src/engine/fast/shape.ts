import { isCopyable } from '../../values/copy.ts';
import { classIdOf } from '../../values/field-layout.ts';
import { classOf, isObject } from '../../values/kinds.ts';

const MAX_DEPTH = 5;
const MOST_PARTS = 96;
const MOST_ITEMS = 8;
const MOST_OPTIONS = 8;

/** What some rows have in common. A `list` holds any number of primitives, and `either` is one of its parts. */
export interface Shape {
  readonly kind: 'primitive' | 'date' | 'list' | 'tuple' | 'record' | 'either';
  readonly parts: readonly Shape[];
  /** Of a record's parts. */
  readonly names: readonly string[];
  /** Of a record that is an instance. */
  readonly prototype?: object;
  /** Tells classes apart, and types of primitive, for which V8 keeps different kinds of array. */
  readonly type: string;
}

const leaf = (kind: Shape['kind'], type = ''): Shape => ({ kind, parts: [], names: [], type });

/** A guess from one value, which generated code checks for each. Nothing, if a part is of another kind. */
export function shapeOf(sample: unknown): Shape | undefined {
  let room = MOST_PARTS;
  const describe = (value: unknown, depth: number): Shape | undefined => {
    if (--room < 0 || depth > MAX_DEPTH) return undefined;
    if (!isObject(value)) return leaf('primitive', typeof value);
    const holding = (values: unknown[], rest: Omit<Shape, 'parts'>): Shape | undefined => {
      const parts =
        values.length <= room ? values.map((part) => describe(part, depth + 1)) : undefined;
      return parts?.every((part) => part !== undefined) ? { ...rest, parts } : undefined;
    };
    if (Array.isArray(value)) {
      if (value.constructor !== Array) return undefined;
      if (value.length <= MOST_ITEMS) return holding(Array.from(value), leaf('tuple'));
      return value.some(isObject) ? undefined : leaf('list');
    }
    const prototype = Object.getPrototypeOf(value);
    if (prototype === Date.prototype) return leaf('date');
    const isPlain = prototype === Object.prototype;
    if (!isPlain && !isSimpleInstance(value)) return undefined;
    const names = Object.keys(value);
    // Storing one of these would run a setter.
    if (names.some((name) => (isPlain ? name === '__proto__' : name in prototype)))
      return undefined;
    const found = names.map((name) => Object.getOwnPropertyDescriptor(value, name));
    // A getter is to run once, when its row is copied.
    if (!found.every((field) => field && 'value' in field)) return undefined;
    const fields = found.map((field) => field?.value);
    const type = isPlain ? { type: '' } : { type: classIdOf(value), prototype };
    return holding(fields, { kind: 'record', names, ...type });
  };
  return describe(sample, 0);
}

function isSimpleInstance(value: object): boolean {
  const { kind, stores } = classOf(value);
  return (
    kind === 'instance' && stores.length === 0 && Object.keys(value).length > 0 && isCopyable(value)
  );
}

/** The same for shapes that get the same code. */
export function signatureOf({ kind, type, names, parts }: Shape): string {
  return `${kind}${type}${JSON.stringify(names)}(${parts.map(signatureOf)})`;
}

/** A shape that fits what either fits, unless it would be too large. */
export function widened(shape: Shape, other: Shape): Shape | undefined {
  const wider = united(shape, other);
  const sizeOf = ({ kind, parts }: Shape): number =>
    kind === 'either' && parts.length > MOST_OPTIONS
      ? Infinity
      : parts.reduce((size, part) => size + sizeOf(part), 1);
  return sizeOf(wider) <= MOST_PARTS ? wider : undefined;
}

/** `other` is the shape of one value, so it has no `either`. */
function united(shape: Shape, other: Shape): Shape {
  const options = shape.kind === 'either' ? shape.parts : [shape];
  for (const [at, option] of options.entries()) {
    const both = merged(option, other);
    if (both) return shape.kind === 'either' ? { ...shape, parts: options.with(at, both) } : both;
  }
  return { ...leaf('either'), parts: [...options, other] };
}

function merged(shape: Shape, other: Shape): Shape | undefined {
  const { kind, type, names, parts } = shape;
  const isAlike =
    kind === other.kind &&
    (kind === 'primitive' || type === other.type) &&
    parts.length === other.parts.length &&
    names.every((name, at) => name === other.names[at]);
  if (isAlike) return { ...shape, parts: parts.map((part, at) => united(part, other.parts[at])) };
  return [shape, other].every(holdsPrimitives) ? leaf('list') : undefined;
}

function holdsPrimitives({ kind, parts }: Shape): boolean {
  return (kind === 'list' || kind === 'tuple') && parts.every((part) => part.kind === 'primitive');
}
