import { formatValue } from './format.ts';
import { bytesOf, classNameOf, kindOf } from './kinds.ts';
import { stateOf } from './state.ts';

const MAX_KEY_DEPTH = 500;
const classIds = new WeakMap<object, number>();
let classCount = 0;

class Incomparable extends Error {}

/** A text that two keys share exactly when they are equal by value. Holds within one process. */
export function keyText(key: unknown): string {
  return describeKey(key, (instance) => {
    const prototype = Object.getPrototypeOf(instance);
    if (!classIds.has(prototype)) classIds.set(prototype, classCount++);
    return String(classIds.get(prototype));
  });
}

/** Like `keyText`, but the same in every process, so classes of one name are not told apart. */
export function portableKeyText(key: unknown): string {
  return describeKey(key, () => '');
}

function describeKey(key: unknown, identifyClass: (instance: object) => string): string {
  try {
    return describe(key, identifyClass, 0);
  } catch (error) {
    if (!(error instanceof Incomparable)) throw error;
    throw new TypeError(
      `The key ${formatValue(key)} cannot be compared by value: ${error.message}. ` +
        'Use numbers, strings, Dates, or arrays and objects of them.',
    );
  }
}

function describe(
  key: unknown,
  identifyClass: (instance: object) => string,
  depth: number,
): string {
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
  const part = (item: unknown): string => describe(item, identifyClass, depth + 1);
  const kind = kindOf(key);
  switch (kind) {
    case 'array': {
      let text = '[';
      for (const item of key as unknown[]) text += `${part(item)},`;
      return `${text}]`;
    }
    case 'date':
      return `date(${(key as Date).getTime()})`;
    case 'regexp':
      return `regexp(${part(String(key))})`;
    case 'bytes': {
      const type = Buffer.isBuffer(key) ? 'Uint8Array' : classNameOf(key);
      return `${type}(${bytesOf(key).toString('base64')})`;
    }
    case 'map':
    case 'set':
      return `${kind}(${Array.from(key as Iterable<unknown>, part).sort()})`;
  }
  if (kind !== 'object' && Object.keys(key).length === 0) {
    throw new Incomparable(`an instance of ${classNameOf(key)} has no visible field`);
  }
  const fields = stateOf(key).map(([name, field]) => `${part(name)}:${part(field)}`);
  return `${kind === 'object' ? '' : `class${identifyClass(key)}`}{${fields.sort()}}`;
}
