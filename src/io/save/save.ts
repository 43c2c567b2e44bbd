import { existsSync, mkdirSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Action, Job } from '../../engine/plan/backend.ts';
import type { SaveSpec } from '../../engine/plan/files.ts';
import { interception } from '../../engine/plan/interception.ts';
import { layoutOf } from '../../engine/plan/layout.ts';
import { events } from '../../support/events.ts';
import { hasScheme, localPathOf } from '../files/addresses.ts';
import { localFile } from '../files/input-file.ts';
import { commit, existingAt } from './commit.ts';
import { finishParts, type Precedent, precedentAt } from './folder.ts';
import { exclusively, holdsOnlyCopy } from './lock.ts';
import { mayWrite } from './modes.ts';
import { StagedOnDisk } from './part-file.ts';
import { type Part, writeParts } from './parts.ts';
import { createStaging, realFolder } from './staging.ts';
import { steadily } from './steady-view.ts';

export interface PartWriter {
  /** Called before anything is written. */
  announce(folder: string): void;
  write(staged: StagedOnDisk, earlier: Precedent): readonly Part[];
}

function earlierOnDisk(spec: SaveSpec, folder: string): Precedent {
  return precedentAt(spec, existingAt(folder), ({ name }) =>
    localFile(join(folder, name), statSync(join(folder, name))),
  );
}

/** Saves to a folder on this machine. The output appears whole or not at all. */
export function saveToFolder(spec: SaveSpec, path: string, writer: PartWriter): void {
  const folder = realFolder(interception.current?.saveFolder?.(path) ?? path);
  const before = steadily(
    folder,
    () => mayWrite(spec, existingAt(folder)) && { earlier: earlierOnDisk(spec, folder) },
  );
  if (!before) return;
  if (folder === process.cwd())
    throw new Error('Cannot save into the working directory. Name a folder inside it.');
  writer.announce(folder);
  mkdirSync(dirname(folder), { recursive: true });
  const staging = createStaging(folder);
  try {
    const staged = new StagedOnDisk(join(staging, 'next'));
    const parts = finishParts(staged, writer.write(staged, before.earlier), before.earlier, spec);
    exclusively(folder, staging, () => {
      if (!mayWrite(spec, existingAt(folder))) return;
      // Another save may have come first, with its columns in another order or of other types.
      if (spec.mode === 'append') finishParts(staged, parts, earlierOnDisk(spec, folder), spec);
      commit(spec, staged, folder);
    });
  } finally {
    if (!holdsOnlyCopy(staging)) rmSync(staging, { recursive: true, force: true });
  }
}

export function saveLocally(spec: SaveSpec, job: Job, { node }: Action): void {
  if (hasScheme(spec.path)) {
    throw new Error(
      `Cannot save to ${spec.path} here: only to local folders. \`rddkit submit\` saves wherever Spark can. ` +
        "In a test, make the context with { saves: 'memory' }.",
    );
  }
  saveToFolder(spec, localPathOf(spec.path), {
    announce(folder) {
      // The input is listed first, lest a folder that the save makes be taken for it.
      if (!existsSync(dirname(folder))) layoutOf(node);
      events.listener?.({ type: 'save', folder, pid: process.pid });
    },
    write: (staged, earlier) => writeParts(spec, job, staged, earlier),
  });
}
