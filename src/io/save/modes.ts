import type { SaveSpec } from '../../engine/plan/files.ts';
import { formatValue } from '../../values/format.ts';

/** What is at the destination: nothing, a file, or a folder with these entries. */
export type Existing =
  undefined | 'file' | readonly { readonly name: string; readonly isFile: boolean }[];

const JOB_OUTPUT = /^(\.?(part-\d{5,}(\.gz)?|_SUCCESS)(\.crc)?|\.DS_Store)$/;

export function partName(number: number, gzip: boolean | undefined): string {
  return `part-${String(number).padStart(5, '0')}${gzip ? '.gz' : ''}`;
}

/** The number for the first part that is appended. */
export function nextPartNumber(existing: Existing): number {
  const numbers = Array.isArray(existing)
    ? existing.map(({ name }) => Number(/^part-(\d+)/.exec(name)?.[1] ?? -1))
    : [];
  return numbers.reduce((most, number) => Math.max(most, number), -1) + 1;
}

/** Whether to write at all. Throws where the mode forbids it. */
export function mayWrite({ path, mode = 'error' }: SaveSpec, existing: Existing): boolean {
  if (existing === undefined) return true;
  if (mode === 'ignore') return false;
  if (mode === 'error') {
    throw new Error(
      `${path} already exists. Pass { mode: 'overwrite' }, 'append' or 'ignore', or choose another folder.`,
    );
  }
  if (existing === 'file')
    throw new Error(`Cannot ${mode} ${path}: it is a file, and output is a folder of part files.`);
  const inner = existing.find(({ isFile }) => !isFile);
  if (mode === 'append' && inner) {
    throw new Error(
      `Will not append to ${path}: it holds ${formatValue(inner.name)}, which is not a file.`,
    );
  }
  const foreign = existing.filter(({ name, isFile }) => !isFile || !JOB_OUTPUT.test(name));
  if (mode === 'append' || foreign.length === 0) return true;
  throw new Error(
    `Will not overwrite ${path}: it holds ${formatValue(foreign.map(({ name }) => name))}, which is not job output.`,
  );
}
