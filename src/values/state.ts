import { types } from 'node:util';
import { internalsOf } from './inspector.ts';
import { type Fields, kindOf } from './kinds.ts';

export type Field = readonly [name: string, value: unknown];

/**
 * Everything that can be read of an object's state, for comparing and showing it. A sealed instance
 * adds its `#private` fields or, where it has none to read, the values of its getters.
 */
export function stateOf(value: object): Field[] {
  const visible = Object.entries(value);
  if (kindOf(value) !== 'sealed') return visible;
  if (types.isNativeError(value)) {
    const cause: Field[] = 'cause' in value ? [['cause', value.cause]] : [];
    return [...new Map([['message', value.message], ...cause, ...visible])];
  }
  if (types.isBoxedPrimitive(value)) return [['value', value.valueOf()]];
  // Their private fields are caches that change as they are read.
  if (value instanceof URL || value instanceof URLSearchParams) return [['text', String(value)]];
  const privateFields = [...internalsOf(value).privateFields].filter(
    ([, field]) => typeof field !== 'function',
  );
  return [...visible, ...(privateFields.length > 0 ? privateFields : getterValuesOf(value))];
}

/** The values of the getters that an instance inherits. One that throws is left out. */
export function getterValuesOf(value: object): Field[] {
  const values = new Map<string, unknown>();
  let link = Object.getPrototypeOf(value);
  for (; link && Object.getPrototypeOf(link); link = Object.getPrototypeOf(link)) {
    for (const [name, { get }] of Object.entries(Object.getOwnPropertyDescriptors(link))) {
      try {
        if (get) values.set(name, (value as Fields)[name]);
      } catch {
        values.delete(name);
      }
    }
  }
  return [...values];
}
