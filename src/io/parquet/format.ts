import type { StoredFormat } from '../stored/format.ts';
import { Footer } from './footer.ts';
import { elementsFor } from './new-schema.ts';
import { batchesOf, countRows, planner, splitsOf } from './read.ts';
import { ARROW_SCHEMA, type ParquetSchema, ParquetWriter } from './write.ts';

export const PARQUET: StoredFormat<ParquetSchema> = {
  name: 'Parquet',
  splitsOf,
  batchesOf,
  countRows,
  planner,
  schemaOf(file) {
    const { columns, notes } = new Footer(file);
    return { columns, arrow: notes.get(ARROW_SCHEMA) };
  },
  columnsOf: ({ columns }) => columns.map(({ name }) => name),
  schemaFor: (type) => ({ columns: elementsFor(type) }),
  writer: (schema, packing, emit) => new ParquetWriter(schema, packing, emit),
};
