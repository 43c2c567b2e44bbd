import { closeSync, fsyncSync, mkdirSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Job } from '../../engine/plan/backend.ts';
import type { SaveSpec } from '../../engine/plan/files.ts';
import { events } from '../../support/events.ts';
import { load } from '../../support/load.ts';
import { hasScheme, localPathOf } from '../files/listing.ts';
import { commit, existingAt } from './commit.ts';
import { linesToSave } from './lines.ts';
import { exclusively, holdsOnlyCopy } from './lock.ts';
import { mayWrite, partName } from './modes.ts';
import { createStaging, realFolder } from './staging.ts';
import { steadily } from './steady-view.ts';

const PIECE_LENGTH = 256 * 1024;

function writePart(path: string, lines: Iterable<string>, gzip: boolean | undefined): void {
  const file = openSync(path, 'w');
  // gzip allows a file to be several compressed pieces, one after another.
  const write = (text: string): void =>
    writeFileSync(file, gzip ? load<typeof import('node:zlib')>('node:zlib').gzipSync(text) : text);
  try {
    let piece = '';
    for (const line of lines) {
      piece += `${line}\n`;
      if (piece.length < PIECE_LENGTH) continue;
      write(piece);
      piece = '';
    }
    write(piece);
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
}

/** Saves on this machine. The output appears whole or not at all. */
export function saveLocally(spec: SaveSpec, job: Job): void {
  if (hasScheme(spec.path)) {
    throw new Error(
      `Cannot save to ${spec.path} here: only to local folders. \`rddkit submit\` saves wherever Spark can.`,
    );
  }
  const folder = realFolder(localPathOf(spec.path));
  if (!steadily(folder, () => mayWrite(spec, existingAt(folder)))) return;
  if (folder === process.cwd())
    throw new Error('Cannot save into the working directory. Name a folder inside it.');
  events.listener?.({ type: 'save', folder, pid: process.pid });
  mkdirSync(dirname(folder), { recursive: true });
  const staging = createStaging(folder);
  try {
    const next = join(staging, 'next');
    mkdirSync(next);
    const { length } = job.run({
      op: 'custom',
      run: (rows, part) =>
        writePart(join(next, partName(part, spec.gzip)), linesToSave(spec, rows), spec.gzip),
    });
    writeFileSync(join(next, '_SUCCESS'), '');
    exclusively(folder, staging, () => commit(spec, staging, folder, length));
  } finally {
    if (!holdsOnlyCopy(staging)) rmSync(staging, { recursive: true, force: true });
  }
}
