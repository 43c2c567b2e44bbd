import { isJustItsFields } from './anatomy.ts';

const MOST_RECENT = 8;

/** The class and the names of a record's fields, with what keys need to know of them. */
export interface FieldLayout {
  /** Empty for a plain object, of whichever realm. */
  readonly type: string;
  readonly names: readonly string[];
  /** What stands before each field's value in a key's text. */
  readonly labels: readonly string[];
  /** The positions of the fields, in the order of their labels. */
  readonly order: readonly number[];
  /** The same for layouts that differ only in order. */
  readonly signature: string;
}

const classIds = new WeakMap<object, string>();
let classCount = 0;
const recent: FieldLayout[] = [];
let misses = 0;

/** Tells an instance's class from all others in this process. */
export function classIdOf(instance: object): string {
  const prototype = Object.getPrototypeOf(instance);
  let id = classIds.get(prototype);
  if (id === undefined) {
    id = String(classCount++);
    classIds.set(prototype, id);
  }
  return id;
}

export function layoutFor(type: string, names: readonly string[]): FieldLayout {
  for (const layout of recent)
    if (layout.type === type && areSame(layout.names, names)) return layout;
  const labels = names.map((name) => `${name.length}"${name}:`);
  const order = names.map((_, at) => at).sort((a, b) => (labels[a] < labels[b] ? -1 : 1));
  const signature = `${type}{${order.map((at) => labels[at])}`;
  const layout = { type, names, labels, order, signature };
  recent[misses++ % MOST_RECENT] = layout;
  return layout;
}

function areSame(left: readonly string[], right: readonly string[]): boolean {
  if (left.length !== right.length) return false;
  for (let at = 0; at < left.length; at++) if (left[at] !== right[at]) return false;
  return true;
}

/** The layout of an object, where it is quickly seen that its listed fields are all that identifies it. */
export function fieldLayoutOf(value: object): FieldLayout | undefined {
  const isPlain = Object.getPrototypeOf(value) === Object.prototype;
  if (!isPlain && Array.isArray(value)) return undefined;
  const names = Object.keys(value);
  if (isPlain)
    return names.length > 0 && !names.includes('toJSON') ? layoutFor('', names) : undefined;
  return isJustItsFields(value, names) ? layoutFor(classIdOf(value), names) : undefined;
}
