import { type Internals, internalsOf } from '../values/inspector.ts';
import { bytesOf, type Fields, kindOf, setField } from '../values/kinds.ts';

import { isRemade } from './rules.ts';

export function isPrototype(value: object): boolean {
  const owner: unknown = Object.getOwnPropertyDescriptor(value, 'constructor')?.value;
  return typeof owner === 'function' && owner.prototype === value;
}

const kindOfHolder = (holder: object): ReturnType<typeof kindOf> =>
  typeof holder === 'function' || isPrototype(holder) ? 'object' : kindOf(holder);

function hasPrivateFields(holder: object): boolean {
  const type: unknown = Object.getPrototypeOf(holder).constructor;
  return (
    typeof type === 'function' &&
    !isRemade(holder) &&
    Function.prototype.toString.call(type).includes('.#')
  );
}

/** Of an instance, or the static ones of a class. */
export function privateFieldsOf(holder: object): Internals['privateFields'] {
  const hasAny =
    typeof holder === 'function'
      ? /^class\b.*\bstatic\s+#/s.test(Function.prototype.toString.call(holder))
      : kindOfHolder(holder) === 'sealed' && hasPrivateFields(holder);
  return hasAny ? internalsOf(holder).privateFields : [];
}

/** The keys and values that an object holds directly, in one list. */
export function partsOf(holder: object): unknown[] {
  const kind = kindOfHolder(holder);
  if (kind === 'array' || kind === 'set') return [...(holder as unknown[])];
  if (kind === 'map') return [...(holder as Map<unknown, unknown>)].flat();
  if (kind === 'date') return [(holder as Date).getTime()];
  if (kind === 'bytes') return [bytesOf(holder).toString('latin1')];
  if (kind === 'regexp') return ['lastIndex', (holder as RegExp).lastIndex];
  const fields = Object.entries(Object.getOwnPropertyDescriptors(holder));
  const visible = fields.flatMap(([name, field]) =>
    field.enumerable && 'value' in field ? [name, field.value] : [],
  );
  return kind === 'sealed' ? [...visible, ...privateFieldsOf(holder).flat()] : visible;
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
    for (let at = 0; at < parts.length; at += 2)
      setField(holder as Fields, parts[at] as string, parts[at + 1]);
  }
}

/** Whether `partsOf` would give the very same parts again. */
export function stillHolds(holder: object, parts: readonly unknown[]): boolean {
  const now = partsOf(holder);
  return now.length === parts.length && now.every((part, at) => Object.is(part, parts[at]));
}
