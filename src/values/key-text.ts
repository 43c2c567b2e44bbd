import { agreeByOwnEquality, anatomyOf } from './anatomy.ts';
import { classIdOf } from './field-layout.ts';
import { formatPartName, formatValue } from './format.ts';
import { bytesOf, classNameOf, type Field, type Fields, isObject, kindOf } from './kinds.ts';

const MAX_KEY_DEPTH = 500;

class Incomparable extends Error {
  readonly path: string[] = [];
}

function within(name: string, describePart: () => string): string {
  try {
    return describePart();
  } catch (error) {
    if (error instanceof Incomparable) error.path.unshift(name);
    throw error;
  }
}

/** How a key's text names what only one process can tell apart. */
interface Naming {
  classOf(instance: object): string;
  /** Tells apart instances whose text is the same, but which their own `equals` finds unequal. */
  variantOf(instance: object, text: string): number;
}

const PORTABLE: Naming = { classOf: () => '', variantOf: () => 0 };

/** Gives texts that two keys share exactly when they are equal by value. */
export class KeyTexts implements Naming {
  #variants: Map<string, object[]> | undefined;

  of(key: unknown): string {
    return describeKey(key, this);
  }

  classOf(instance: object): string {
    return classIdOf(instance);
  }

  variantOf(instance: object, text: string): number {
    this.#variants ??= new Map();
    const known = this.#variants.get(text) ?? [];
    this.#variants.set(text, known);
    const at = known.findIndex((other) => agreeByOwnEquality(other, instance));
    return at >= 0 ? at : known.push(instance) - 1;
  }
}

/** A text that equal keys share in every process. A few unequal ones share it too. */
export function portableKeyText(key: unknown): string {
  return describeKey(key, PORTABLE);
}

/** Whether two values are one key. What cannot be a key is only itself. */
export function isSameKey(left: unknown, right: unknown): boolean {
  if (Object.is(left, right)) return true;
  const texts = new KeyTexts();
  try {
    return texts.of(left) === texts.of(right);
  } catch {
    return false;
  }
}

/** The same for equal values, and defined for those that cannot be keys too. For messages and look-ups. */
export function identityOf(value: unknown): string {
  try {
    return new KeyTexts().of(value);
  } catch {
    return formatValue(value, 100_000, 'parts');
  }
}

/** A test for the same identity, which turns most other values down without writing their text. */
export function isLike(wanted: unknown): (value: unknown) => boolean {
  const identity = identityOf(wanted);
  const isPlain = isObject(wanted) && /^(object|array)$/.test(kindOf(wanted));
  const clues = Object.entries(isPlain ? wanted : {}).filter(
    ([, part]) => typeof part === 'string' || Number.isFinite(part),
  );
  return (value) =>
    typeof value === typeof wanted &&
    clues.every(([name, part]) => (value as Fields | null)?.[name] === part) &&
    identityOf(value) === identity;
}

function describeKey(key: unknown, naming: Naming): string {
  try {
    return describe(key, naming, 0, false);
  } catch (error) {
    if (!(error instanceof Incomparable)) throw error;
    const { message, path } = error;
    const where =
      path.length > 0 && path.length < 10 ? `, at ${path.map(formatPartName).join('.')}` : '';
    throw new TypeError(
      `The key ${formatValue(key)} cannot be compared by value: ${message}${where}. ` +
        'Use numbers, strings, Dates, or arrays and objects of them.',
    );
  }
}

function describe(key: unknown, naming: Naming, depth: number, isInInstance: boolean): string {
  switch (typeof key) {
    case 'string':
      return `${key.length}"${key}`;
    case 'bigint':
      return `${key}n`;
    case 'function':
    case 'symbol':
      throw new Incomparable(`a ${typeof key} has no value to compare`);
  }
  if (typeof key !== 'object' || key === null) return String(key);
  if (depth > MAX_KEY_DEPTH) {
    throw new Incomparable(`it is cyclic, or nested more than ${MAX_KEY_DEPTH} deep`);
  }
  const kind = kindOf(key);
  const isInstance = kind === 'instance' || kind === 'sealed';
  const part = (item: unknown): string =>
    describe(item, naming, depth + 1, isInInstance || isInstance);
  const { atom, hasOwnEquality, items, isUnordered, fields, hidden, isUnreadable } = anatomyOf(key);
  const named = ([name, field]: Field): string =>
    name === 'constructor' && isInstance && typeof field === 'function'
      ? name
      : `${part(name)}:${within(name, () => part(field))}`;
  const hasFields = fields.length + hidden.length > 0;
  const body = hasFields ? `{${[...fields, ...hidden].map(named).sort()}}` : '';
  switch (kind) {
    case 'object':
      return body || '{}';
    case 'array': {
      let text = '[';
      for (const item of key as unknown[]) text += `${part(item)},`;
      return `${text}]${body}`;
    }
    case 'date':
    case 'regexp':
      return `${kind}(${part(atom)})${body}`;
    case 'bytes': {
      const type = Object.prototype.toString.call(key).slice(8, -1);
      // As numbers, 0 and -0 are equal, and so are all NaNs.
      const content = type.includes('Float') ? items : bytesOf(key).toString('base64');
      return `${type}(${content})${body}`;
    }
    case 'map':
    case 'set':
      return `${kind}(${Array.from(items ?? [], part).sort()})${body}`;
  }
  if (isUnreadable) throw new Incomparable(`the state of a ${classNameOf(key)} cannot be read`);
  const type = `class${naming.classOf(key)}`;
  if (atom !== undefined) {
    const text = `${type}(${part(atom)})${body}`;
    return hasOwnEquality ? `${text}${naming.variantOf(key, text)}` : text;
  }
  if (items) {
    const texts = Array.from(items, part);
    return `${type}[${isUnordered ? texts.sort() : texts}]${body}`;
  }
  if (hasFields || isInInstance) return `${type}${body || '{}'}`;
  throw new Incomparable(`an instance of ${classNameOf(key)} has no visible field`);
}
