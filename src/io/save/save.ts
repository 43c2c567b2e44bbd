import {
  chmodSync,
  closeSync,
  existsSync,
  fsyncSync,
  openSync,
  readdirSync,
  realpathSync,
  renameSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join, resolve } from 'node:path';
import type { Job } from '../../plan/backend.ts';
import type { SaveSpec } from '../../plan/files.ts';
import { events } from '../../support/events.ts';
import { load } from '../../support/load.ts';
import { hasScheme, localPathOf } from '../listing.ts';
import { linesToSave } from './lines.ts';
import { type Existing, mayWrite, nextPartNumber, partName } from './modes.ts';
import { carryOver, tidyAfterKill, writeWhole } from './staging.ts';

const PIECE_LENGTH = 256 * 1024;

function existingAt(folder: string): Existing {
  if (!existsSync(folder)) return undefined;
  if (!statSync(folder).isDirectory()) return 'file';
  return readdirSync(folder, { withFileTypes: true }).map((entry) => ({
    name: entry.name,
    isFile: entry.isFile(),
  }));
}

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
  const path = resolve(localPathOf(spec.path));
  const folder = existsSync(path) ? realpathSync(path) : path;
  tidyAfterKill(folder);
  if (!mayWrite(spec, existingAt(folder))) return;
  if (folder === process.cwd())
    throw new Error('Cannot save into the working directory. Name a folder inside it.');
  events.listener?.({ type: 'save', folder, pid: process.pid });
  writeWhole(folder, (next) => {
    const pathOf = (part: number): string => join(next, partName(part, spec.gzip));
    const { length } = job.run({
      op: 'custom',
      run: (rows, partition) => writePart(pathOf(partition), linesToSave(spec, rows), spec.gzip),
    });
    // The folder may have changed while the job ran.
    const existing = existingAt(folder);
    mayWrite({ ...spec, mode: spec.mode === 'ignore' ? 'error' : spec.mode }, existing);
    const names = Array.isArray(existing) ? existing.map(({ name }) => name as string) : undefined;
    if (names && spec.mode === 'append') {
      const offset = nextPartNumber(existing);
      for (let part = length - 1; part >= 0; part--)
        renameSync(pathOf(part), pathOf(part + offset));
      for (const name of names)
        if (name !== '_SUCCESS') carryOver(join(folder, name), join(next, name));
    }
    writeFileSync(join(next, '_SUCCESS'), '');
    if (names) chmodSync(next, statSync(folder).mode);
    return { replaces: names };
  });
}
