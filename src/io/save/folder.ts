import type { SaveSpec } from '../../engine/plan/files.ts';
import { type Earlier, earlierIn } from '../csv/columns.ts';
import type { InputFile } from '../files/input-file.ts';
import type { Entry } from '../folders/layout.ts';
import { isStored } from '../stored/formats.ts';
import { alignCsvParts } from './csv-parts.ts';
import { type Existing, partsIn } from './modes.ts';
import type { Staged } from './part-file.ts';
import type { Part } from './parts.ts';
import { alignStoredParts, schemaOfPart } from './stored-parts.ts';

// All parts of a folder must agree, those of an append too.

/** What the parts that a folder already has ask of those that are appended. */
export interface Precedent {
  readonly csv?: Earlier;
  /** The schema of Parquet or Avro. */
  readonly schema?: unknown;
}

export function precedentAt(
  spec: SaveSpec,
  existing: Existing,
  open: (part: Entry) => InputFile,
): Precedent {
  if (spec.mode !== 'append' || typeof existing !== 'object') return {};
  const parts = partsIn(existing).map((part) => () => open(part));
  if (spec.format === 'csv') return { csv: earlierIn(parts, spec) };
  for (const part of isStored(spec) ? parts : []) {
    const schema = schemaOfPart(spec, part());
    if (schema !== undefined) return { schema };
  }
  return {};
}

/** Rewrites the staged parts that do not agree with the folder, and marks the output as whole. */
export function finishParts(
  staged: Staged,
  parts: readonly Part[],
  { csv, schema }: Precedent,
  spec: SaveSpec,
): readonly Part[] {
  if (spec.format === 'csv') return alignCsvParts(staged, parts, csv, spec);
  staged.write('_SUCCESS', []);
  return isStored(spec) ? alignStoredParts(staged, parts, schema, spec) : parts;
}
