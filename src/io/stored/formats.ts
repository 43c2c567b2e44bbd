import type { ReadSpec, SaveSpec } from '../../engine/plan/files.ts';
import { AVRO } from '../avro/format.ts';
import { Damaged } from '../compression/bytes.ts';
import type { InputFile } from '../files/input-file.ts';
import { PARQUET } from '../parquet/format.ts';
import type { StoredFormat } from './format.ts';

type Stored = { readonly format: 'parquet' | 'avro' };

export type StoredSpec = ReadSpec & Stored;

export const isStored = <Spec extends ReadSpec | SaveSpec>(spec: Spec): spec is Spec & Stored =>
  spec.format === 'parquet' || spec.format === 'avro';

export const formatOf = ({ format }: ReadSpec | SaveSpec): StoredFormat =>
  format === 'parquet' ? PARQUET : AVRO;

/** Adds a file's name to an error about its bytes. */
export function aboutFile(error: unknown, file: InputFile, { name }: StoredFormat): unknown {
  if (!(error instanceof Damaged)) return error;
  return new Error(`${file.name} is not valid ${name}: ${error.message}.`);
}

/** Asks a spec's format something about a file. */
export function asking<Answer>(
  spec: ReadSpec | SaveSpec,
  file: InputFile,
  ask: (format: StoredFormat) => Answer,
): Answer {
  try {
    return ask(formatOf(spec));
  } catch (error) {
    throw aboutFile(error, file, formatOf(spec));
  }
}
