import { appendFileSync, cpSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { hasScheme, localPathOf } from './addresses.ts';
import type { InputFile } from './input-file.ts';
import type { MemoryFiles } from './memory.ts';
import { isS3, listS3 } from './s3.ts';

/** One spelling for each place. */
export function fullPathOf(path: string): string {
  return hasScheme(path) ? path.replace(/\/+$/, '') : resolve(localPathOf(path));
}

export function folderError(path: string): Error {
  return new Error(`${path} is a folder. To add all that it holds, call addFile(path, true).`);
}

export function copyLocal(path: string, target: string, recursive: boolean): void {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) throw new Error(`No such file or folder: ${path}.`);
  if (stats.isDirectory() && !recursive) throw folderError(path);
  cpSync(path, target, { recursive: true, dereference: true });
}

/** Copies what is at a full path: a stand-in, a local file or folder, or one object on S3. */
export function fetchFile(
  path: string,
  target: string,
  recursive: boolean,
  memory: MemoryFiles,
): void {
  const standing = memory.under(path);
  if (standing.size > 0) {
    if (!recursive && !(standing.size === 1 && standing.has(''))) throw folderError(path);
    for (const [name, file] of standing) copyOne(file, join(target, name));
  } else if (!hasScheme(path)) copyLocal(path, target, recursive);
  else {
    const file = isS3(path) ? listS3(path).find(({ name }) => name === path) : undefined;
    if (!file)
      throw new Error(
        `Cannot add ${path} here: only local files and folders, and single files on S3. \`rddkit submit\` adds all that Hadoop can read.`,
      );
    copyOne(file, target);
  }
}

function copyOne(file: InputFile, target: string): void {
  if (file.rows)
    throw new TypeError(
      `${file.name} is added as a file, so its stand-in must be text or bytes, not rows.`,
    );
  mkdirSync(dirname(target), { recursive: true });
  writeFileSync(target, '');
  for (const chunk of file.chunks(0, file.size)) appendFileSync(target, chunk);
}
