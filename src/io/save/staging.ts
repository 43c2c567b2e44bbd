import { mkdtempSync, readdirSync, readFileSync, readlinkSync, realpathSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { load } from '../../support/load.ts';
import { hashText } from '../../values/hash.ts';

// Output is written in a hidden folder beside its destination, named after the process that owns it.
// In there, `next` is the new output, and `previous` the earlier one while the two change places.

export interface Staging {
  readonly path: string;
  readonly pid: number;
  /** Missing in the names that version 0.1.0 gives. */
  readonly machine: string | undefined;
}

const STAGING_NAME = /^\.(.+)\.rddkit-(?:(m[a-z\d]+)-)?(\d+)-\w{6}$/s;
const MOST_LINKS = 40;

function orNothing<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

let ownMachine: string | undefined;

/** A process id means something only on one host, and in one container there. */
function thisMachine(): string {
  ownMachine ??= `m${hashText(`${hostname()} ${orNothing(() => readlinkSync('/proc/self/ns/pid'))}`).toString(36)}`;
  return ownMachine;
}

const prefixFor = (folder: string): string =>
  `.${basename(folder)}.rddkit-${thisMachine()}-${process.pid}-`;

export function createStaging(folder: string): string {
  return mkdtempSync(join(dirname(folder), prefixFor(folder)));
}

/** For a file system that cannot make up a name itself. */
export function newStagingName(folder: string): string {
  return (
    prefixFor(folder) +
    load<typeof import('node:crypto')>('node:crypto').randomBytes(3).toString('hex')
  );
}

/** The name of the output folder that an entry stages, if it is a staging folder. */
export function stagedName(entry: string): string | undefined {
  return STAGING_NAME.exec(entry)?.[1];
}

export function entriesBeside(folder: string): string[] {
  return orNothing(() => readdirSync(dirname(folder))) ?? [];
}

/** The staging folder at `path`, if that is what an entry beside an output folder is. */
export function stagingNamed(entry: string, folder: string, path: string): Staging | undefined {
  const [, name, machine, pid] = STAGING_NAME.exec(entry) ?? [];
  return name === basename(folder) ? { path, pid: Number(pid), machine } : undefined;
}

export function stagingsOf(folder: string, entries = entriesBeside(folder)): Staging[] {
  return entries.flatMap(
    (entry) => stagingNamed(entry, folder, join(dirname(folder), entry)) ?? [],
  );
}

/** Whether the owner is known to have ended. Of another machine's, nothing is known. */
export function isAbandoned({ pid, machine }: Staging, killed?: number): boolean {
  if (machine !== undefined && machine !== thisMachine()) return false;
  if (pid === killed) return true;
  try {
    process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'EPERM';
  }
  // A process keeps its id until its parent has heard of its end.
  return /\) Z /.test(orNothing(() => readFileSync(`/proc/${pid}/stat`, 'latin1')) ?? '');
}

/** The folder behind any links, also while a save has moved it aside. */
export function realFolder(path: string): string {
  let folder = resolve(path);
  for (let links = 0; links < MOST_LINKS; links++) {
    const parent = orNothing(() => realpathSync(dirname(folder))) ?? dirname(folder);
    const target = orNothing(() => readlinkSync(folder));
    if (target === undefined) return join(parent, basename(folder));
    folder = resolve(parent, target);
  }
  return folder;
}
