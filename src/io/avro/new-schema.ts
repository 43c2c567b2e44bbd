import { inside, Misfit } from '../stored/plain.ts';
import type { Scalar, StoredType, StructType } from '../stored/types.ts';

/** Avro's rule as its Java library has it, which takes the letters of any script. */
const NAME = /^[\p{L}_][\p{L}\p{Nd}_]*$/u;

const SCALARS: Readonly<Record<Scalar, unknown>> = {
  boolean: 'boolean',
  int: 'int',
  long: 'long',
  wide: 'long',
  double: 'double',
  string: 'string',
  bytes: 'bytes',
  date: { type: 'int', logicalType: 'date' },
  timestamp: { type: 'long', logicalType: 'timestamp-micros' },
};

export function schemaFor(row: StructType): string {
  let records = 0;

  function recordFor({ fields }: StructType): unknown {
    const name = records++ === 0 ? 'Row' : `Struct${records - 1}`;
    const written = fields.map(([field, type]) => {
      try {
        if (!NAME.test(field) || /[^\0-\uffff]/u.test(field))
          throw new Misfit(
            'needs another name: Avro allows letters, digits and _, and no digit first.',
          );
        return { name: field, type: typeFor(type), ...(!type.isRequired && { default: null }) };
      } catch (error) {
        throw inside(field, error);
      }
    });
    return { type: 'record', name, fields: written };
  }

  function presentFor(type: StoredType): unknown {
    switch (type.kind) {
      case 'struct':
        return recordFor(type);
      case 'list':
        return { type: 'array', items: typeFor(type.item) };
      case 'map':
        if (!/^(string|date|none)$/.test(type.key.kind))
          throw new Misfit('holds a Map whose keys are not text, which Avro cannot store.');
        return { type: 'map', values: typeFor(type.value) };
      case 'none':
      case 'unknown':
        return 'string';
      default:
        return SCALARS[type.kind];
    }
  }

  const typeFor = (type: StoredType): unknown =>
    type.isRequired ? presentFor(type) : ['null', presentFor(type)];

  return JSON.stringify(recordFor(row));
}
