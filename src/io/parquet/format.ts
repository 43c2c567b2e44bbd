import type { StoredFormat } from '../stored/format.ts';
import type { Element } from './elements.ts';
import { Footer } from './footer.ts';
import { elementsFor } from './new-schema.ts';
import { batchesOf, countRows, planner, splitsOf } from './read.ts';
import { ParquetWriter } from './write.ts';

export const PARQUET: StoredFormat<readonly Element[]> = {
  name: 'Parquet',
  splitsOf,
  batchesOf,
  countRows,
  planner,
  schemaOf: (file) => new Footer(file).columns,
  schemaFor: elementsFor,
  writer: (columns, packing, emit) => new ParquetWriter(columns, packing, emit),
};
