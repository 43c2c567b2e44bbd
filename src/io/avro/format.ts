import type { StoredFormat } from '../stored/format.ts';
import { headerOf, splitsOf } from './container.ts';
import { schemaFor } from './new-schema.ts';
import { batchesOf, countRows } from './read.ts';
import { parseSchema } from './schema.ts';
import { AvroWriter } from './write.ts';

/** Its schema is the JSON text that a file starts with. */
export const AVRO: StoredFormat<string> = {
  name: 'Avro',
  splitsOf,
  batchesOf,
  countRows,
  planner(file) {
    const header = { start: 0, end: headerOf(file).end, isKept: true };
    return ({ start, end }) => ({ ranges: [header, { start: Math.max(start, header.end), end }] });
  },
  schemaOf(file) {
    const schema = headerOf(file).notes.get('avro.schema') ?? '';
    parseSchema(schema);
    return schema;
  },
  columnsOf(schema) {
    const type = parseSchema(schema);
    return type.kind === 'record' ? type.fields.map(([name]) => name) : [];
  },
  schemaFor,
  writer: (schema, packing, emit) => new AvroWriter(schema, packing, emit),
};
