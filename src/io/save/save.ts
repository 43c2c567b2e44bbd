import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Job } from '../../engine/plan/backend.ts';
import type { SaveSpec } from '../../engine/plan/files.ts';
import { events } from '../../support/events.ts';
import { type Earlier, knownColumns } from '../csv/columns.ts';
import { PartCells } from '../csv/write.ts';
import { hasScheme, localPathOf } from '../files/addresses.ts';
import { commit, existingAt } from './commit.ts';
import { alignParts, earlierAt, type PartColumns } from './csv-parts.ts';
import { linesToSave } from './lines.ts';
import { exclusively, holdsOnlyCopy } from './lock.ts';
import { mayWrite } from './modes.ts';
import { partName } from './names.ts';
import { writePart } from './part-file.ts';
import { createStaging, realFolder } from './staging.ts';
import { steadily } from './steady-view.ts';

export interface PartWriter {
  /** Called before anything is written. */
  announce(folder: string): void;
  /** Makes the folder `next`, with a part for each partition. */
  write(next: string, earlier: Earlier | undefined): PartColumns;
}

/** Saves to a folder on this machine. The output appears whole or not at all. */
export function saveToFolder(spec: SaveSpec, path: string, writer: PartWriter): void {
  const folder = realFolder(path);
  const before = steadily(
    folder,
    () => mayWrite(spec, existingAt(folder)) && { earlier: earlierAt(folder, spec) },
  );
  if (!before) return;
  if (folder === process.cwd())
    throw new Error('Cannot save into the working directory. Name a folder inside it.');
  writer.announce(folder);
  mkdirSync(dirname(folder), { recursive: true });
  const staging = createStaging(folder);
  try {
    const next = join(staging, 'next');
    const written = writer.write(next, before.earlier);
    writeFileSync(join(next, '_SUCCESS'), '');
    const isCsv = spec.format === 'csv';
    const parts = isCsv ? alignParts(next, written, before.earlier, spec) : written;
    exclusively(folder, staging, () => {
      if (!mayWrite(spec, existingAt(folder))) return;
      // Another save may have come first, with its columns in another order.
      if (isCsv && spec.mode === 'append') alignParts(next, parts, earlierAt(folder, spec), spec);
      commit(spec, staging, folder);
    });
  } finally {
    if (!holdsOnlyCopy(staging)) rmSync(staging, { recursive: true, force: true });
  }
}

export function saveLocally(spec: SaveSpec, job: Job): void {
  if (hasScheme(spec.path)) {
    throw new Error(
      `Cannot save to ${spec.path} here: only to local folders. \`rddkit submit\` saves wherever Spark can.`,
    );
  }
  saveToFolder(spec, localPathOf(spec.path), {
    announce: (folder) => events.listener?.({ type: 'save', folder, pid: process.pid }),
    write(next, earlier) {
      mkdirSync(next);
      let known = knownColumns(earlier, spec);
      return job.run({
        op: 'custom',
        run(rows, part) {
          const cells = new PartCells(spec, known);
          writePart(
            join(next, partName(part, spec.gzip)),
            linesToSave(spec, rows, cells),
            spec.gzip,
          );
          known = cells.columns ?? known;
          return cells.columns;
        },
      }) as PartColumns;
    },
  });
}
