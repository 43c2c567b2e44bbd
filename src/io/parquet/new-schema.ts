import { inside, Misfit } from '../stored/plain.ts';
import type { Scalar, StoredType, StructType } from '../stored/types.ts';
import type { Element } from './elements.ts';

const SCALARS: Readonly<Record<Scalar, Pick<Element, 'meaning' | 'physical'>>> = {
  boolean: { physical: 'boolean' },
  int: { physical: 'int32' },
  long: { physical: 'int64' },
  wide: { physical: 'int64' },
  double: { physical: 'double' },
  string: { meaning: { kind: 'string' }, physical: 'bytes' },
  bytes: { physical: 'bytes' },
  date: { meaning: { kind: 'date' }, physical: 'int32' },
  timestamp: { meaning: { kind: 'timestamp', unit: 'micros', isUtc: true }, physical: 'int64' },
};

function elementFor(name: string, type: StoredType): Element {
  const own = { name, repetition: type.isRequired ? 'required' : 'optional' } as const;
  const repeating = (kind: 'list' | 'map', inner: string, children: Element[]): Element => ({
    ...own,
    meaning: { kind },
    children: [{ name: inner, repetition: 'repeated', children }],
  });
  switch (type.kind) {
    case 'struct':
      return { ...own, children: elementsFor(type) };
    case 'list':
      return repeating('list', 'list', [elementFor('element', type.item)]);
    case 'map':
      return repeating('map', 'key_value', [
        elementFor('key', { ...type.key, isRequired: true }),
        elementFor('value', type.value),
      ]);
    case 'none':
    case 'unknown':
      return { ...own, ...SCALARS.string };
    default:
      return { ...own, ...SCALARS[type.kind] };
  }
}

export function elementsFor({ fields }: StructType): Element[] {
  if (fields.length === 0)
    throw new Misfit('is always an object without fields, which Parquet cannot store.');
  return fields.map(([name, type]) => {
    try {
      return elementFor(name, type);
    } catch (error) {
      throw inside(name, error);
    }
  });
}
