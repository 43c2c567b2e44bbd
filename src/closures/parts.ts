import { types } from 'node:util';
import { constructorOf, linksOf, showsPrivateState } from '../values/classes.ts';
import { type Internals, internalsOf, setPrivateField } from '../values/inspector.ts';
import { builtInKindOf, bytesOf, type Fields, type Kind, setField } from '../values/kinds.ts';
import { sourceOf } from '../values/weak-stores.ts';

export function hasIdentity(value: unknown): value is object {
  return Object(value) === value || typeof value === 'symbol';
}

export const isWeak = (value: object): boolean => types.isWeakMap(value) || types.isWeakSet(value);

export function isPrototype(value: object): boolean {
  const owner: unknown = Object.getOwnPropertyDescriptor(value, 'constructor')?.value;
  return typeof owner === 'function' && owner.prototype === value;
}

/** Quicker than `kindOf`, since it does not examine classes. Instances and functions count as objects. */
export const kindOfHolder = (holder: object): Kind => builtInKindOf(holder) ?? 'object';

const havePrivateFields = new WeakMap<object, boolean>();

/** Of an instance, or the static ones of a class. */
export function privateFieldsOf(holder: object): Internals['privateFields'] {
  const isClass = typeof holder === 'function';
  const key: object | null = isClass ? holder : Object.getPrototypeOf(holder);
  if (key === null || key === Object.prototype) return [];
  let hasAny = havePrivateFields.get(key);
  if (hasAny === undefined) {
    hasAny = isClass
      ? /^class\b.*\bstatic\s+#/s.test(sourceOf(holder))
      : linksOf(holder).some((link) => showsPrivateState(constructorOf(link) ?? Object));
    havePrivateFields.set(key, hasAny);
  }
  return hasAny ? internalsOf(holder).privateFields : [];
}

/** The keys and values that an object holds directly, in one list. */
export function partsOf(holder: object): unknown[] {
  if (types.isProxy(holder)) return [];
  if (isWeak(holder)) {
    const entries = internalsOf(holder).slots.get('[[Entries]]') as {
      key?: object;
      value: unknown;
    }[];
    return Array.from(entries ?? [], ({ key, value }) => [key, value]).flat();
  }
  const kind = kindOfHolder(holder);
  if (kind === 'array' || kind === 'set') return [...(holder as unknown[])];
  if (kind === 'map') {
    const parts: unknown[] = [];
    for (const [key, item] of holder as Map<unknown, unknown>) parts.push(key, item);
    return parts;
  }
  if (kind === 'date') return [(holder as Date).getTime()];
  if (kind === 'bytes') return [bytesOf(holder).toString('latin1')];
  if (kind === 'regexp') return ['lastIndex', (holder as RegExp).lastIndex];
  const fields = Object.entries(Object.getOwnPropertyDescriptors(holder));
  const visible = fields.flatMap(([name, field]) =>
    field.enumerable && 'value' in field ? [name, field.value] : [],
  );
  return [...visible, ...privateFieldsOf(holder).flat()];
}

/** Makes an object hold these parts, and no others. */
export function refill(holder: object, parts: readonly unknown[]): void {
  const kind = kindOfHolder(holder);
  if (kind === 'date') (holder as Date).setTime(parts[0] as number);
  else if (kind === 'bytes') bytesOf(holder).write(parts[0] as string, 'latin1');
  else if (kind === 'array') {
    if (!Object.isFrozen(holder)) Object.assign(holder, parts, { length: parts.length });
  } else if (kind === 'set') {
    (holder as Set<unknown>).clear();
    for (const part of parts) (holder as Set<unknown>).add(part);
  } else if (kind === 'map') {
    (holder as Map<unknown, unknown>).clear();
    for (let at = 0; at < parts.length; at += 2)
      (holder as Map<unknown, unknown>).set(parts[at], parts[at + 1]);
  } else {
    for (const [at, name] of partsOf(holder).entries())
      if (at % 2 === 0) Reflect.deleteProperty(holder, name as string);
    const privates = new Map(privateFieldsOf(holder));
    for (let at = 0; at < parts.length; at += 2) {
      const [name, value] = [parts[at] as string, parts[at + 1]];
      if (privates.has(name)) {
        if (!Object.is(privates.get(name), value)) setPrivateField(holder, name, value);
      } else if (!Object.isFrozen(holder)) setField(holder as Fields, name, value);
    }
  }
}

/** Whether `partsOf` would give the very same parts again. */
export function stillHolds(holder: object, parts: readonly unknown[]): boolean {
  const now = partsOf(holder);
  return now.length === parts.length && now.every((part, at) => Object.is(part, parts[at]));
}
