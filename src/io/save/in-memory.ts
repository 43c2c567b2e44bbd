import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Job } from '../../engine/plan/backend.ts';
import type { SaveSpec } from '../../engine/plan/files.ts';
import { headerLine } from '../csv/write.ts';
import { hasScheme, localPathOf } from '../files/addresses.ts';
import { fileInMemory, type InputFile, localFile } from '../files/input-file.ts';
import { type MemoryFiles, placeOf, STAND_IN } from '../files/memory.ts';
import { type Entry, leavesOf } from '../folders/layout.ts';
import { isPartitionFolder, saveFoldersOf } from '../folders/names.ts';
import { namesIn } from '../stand-in-rows.ts';
import { existingAt } from './commit.ts';
import { finishParts, precedentAt } from './folder.ts';
import { mayWrite } from './modes.ts';
import { PartNames } from './names.ts';
import type { Staged } from './part-file.ts';
import { writeParts } from './parts.ts';

function entriesOf(paths: readonly string[]): Entry[] {
  const inner = new Map<string, string[]>();
  for (const [name, ...rest] of paths.map((path) => path.split('/'))) {
    if (!inner.has(name)) inner.set(name, []);
    if (rest.length > 0) inner.get(name)?.push(rest.join('/'));
  }
  return [...inner].map(([name, below]) => ({
    name,
    isFile: below.length === 0,
    entries: below.length > 0 && isPartitionFolder(name) ? entriesOf(below) : undefined,
  }));
}

/** What an append must keep of a real folder, since the folder in memory will hide it. */
function filesOnDisk(path: string): [string, InputFile][] {
  const folder = localPathOf(path);
  const existing = hasScheme(path) ? undefined : existingAt(folder);
  return leavesOf(typeof existing === 'object' ? existing : []).flatMap(({ name, isFile }) =>
    isFile ? [[name, localFile(join(folder, name), statSync(join(folder, name)))]] : [],
  );
}

/** A save into one `key=value` folder of a real table must not hide the others. */
function keepRestOfTable(path: string, memory: MemoryFiles): void {
  const place = placeOf(path);
  const table = saveFoldersOf(`${place}/part`).at(-1) as string;
  if (table !== place && !memory.holds(table) && !memory.hides(table))
    memory.put(table, new Map(filesOnDisk(table)), false);
}

/** Rows that stand in for CSV have the columns that a file of them would have. */
function withHeader(file: InputFile, spec: SaveSpec): InputFile {
  if (!file.rows || spec.format !== 'csv') return file;
  const names = [...new Set(file.rows.flatMap(namesIn))].filter(
    (name) => !spec.partitionBy?.includes(name),
  );
  const isPositional = false;
  return fileInMemory(file.name, names.length > 0 ? headerLine({ names, isPositional }, spec) : '');
}

/** Saves as to a disk, but into a context's memory. Gives whether it wrote. */
export function saveInMemory(spec: SaveSpec, job: Pick<Job, 'run'>, memory: MemoryFiles): boolean {
  const { path, mode } = spec;
  const inMemory = [...memory.under(path)];
  const before = new Map(
    inMemory.length === 0 && mode === 'append' && !memory.hides(path)
      ? filesOnDisk(path)
      : inMemory.map(([name, file]) => [name || STAND_IN, file]),
  );
  const existing = before.size > 0 ? entriesOf([...before.keys()]) : undefined;
  if (!mayWrite(spec, existing)) return false;
  const earlier = precedentAt(spec, existing, ({ name }) =>
    withHeader(before.get(name) as InputFile, spec),
  );

  const written = new Map<string, Buffer>();
  const fileOf = (name: string, as = name): InputFile =>
    fileInMemory(`${path.replace(/\/+$/, '')}/${as}`, written.get(name) as Buffer);
  const staged: Staged = {
    isInMemory: true,
    write: (name, bytes) => written.set(name, Buffer.concat([...bytes])),
    file: (name) => fileOf(name),
  };
  finishParts(staged, writeParts(spec, job, staged, earlier), earlier, spec);

  const after = new Map(mode === 'append' ? before : []);
  for (const [from, to] of new PartNames(spec, [...after.keys()]).appended([...written.keys()]))
    after.set(to, fileOf(from, to));
  keepRestOfTable(path, memory);
  memory.put(path, after.set('_SUCCESS', fileOf('_SUCCESS')), mode === 'overwrite');
  return true;
}
