import { readFileSync } from 'node:fs';
import type { Site } from './mutants/mutation.ts';

const MARK = /(?:\/\/|\/\*)\s*rddkit-ignore(?![\w-])([^:]*?)(?::(.*?))?\s*(?:\*\/.*)?$/;
const ONLY_COMMENT = /^\s*(\/\/|\/\*|\*)/;

/** A comment that says why something at a stage is not tested. */
export interface Mark {
  readonly line: number;
  /** The mutants or cases that it is about. None means all. */
  readonly names: readonly string[];
  readonly reason: string;
}

const sources = new Map<string, string>();

export function sourceOf(file: string): string {
  try {
    if (!sources.has(file)) sources.set(file, readFileSync(file, 'utf8'));
  } catch {
    // A source map may name a file that is not there.
  }
  return sources.get(file) ?? '';
}

export const linesOf = (file: string): string[] => sourceOf(file).split(/\r\n|[\n\r]/);

/** The marks at the end of a call's line, and in the comment lines just above it. */
export function marksAt({ file, line }: Site): Mark[] {
  const lines = linesOf(file);
  const marks: Mark[] = [];
  for (let at = line; at === line || ONLY_COMMENT.test(lines[at - 1] ?? ''); at--) {
    const [whole, names, reason = ''] = MARK.exec(lines[at - 1] ?? '') ?? [];
    if (whole)
      marks.push({ line: at, names: names.match(/[^\s,]+/g) ?? [], reason: reason.trim() });
  }
  return marks;
}

/** Why a mutant or a case is intended, if a comment says. One without a reason does not count. */
export function reasonFor(site: Site, name: string): string | undefined {
  return marksAt(site).find(({ names, reason }) => reason && (!names[0] || names.includes(name)))
    ?.reason;
}
