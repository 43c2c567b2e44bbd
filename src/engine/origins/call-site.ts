import { isAbsolute, relative } from 'node:path';
import { fileURLToPath } from 'node:url';

/** An unread stack trace. Capturing one is cheap; reading it is not, so that waits for a failure. */
export interface CallSite {
  readonly stack?: string;
}

export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

const FRAME = /^\s*at (?:async )?(?:.*? \()?(.+):(\d+):(\d+)\)?$/;

/** Where `callee`, which must be running, was called from. */
export function captureCallSite(callee: unknown): CallSite {
  const site = {};
  const limit = Error.stackTraceLimit;
  // The first frame may be a built-in, such as Array.map.
  Error.stackTraceLimit = 2;
  Error.captureStackTrace(site, callee as () => void);
  Error.stackTraceLimit = limit;
  return site;
}

export function locate(site: CallSite): Location | undefined {
  for (const frame of String(site.stack).split('\n')) {
    const [, path, line, column] = FRAME.exec(frame) ?? [];
    if (path === undefined) continue;
    const file = path.startsWith('file:') ? fileURLToPath(path) : path;
    return { file, line: Number(line), column: Number(column) };
  }
  return undefined;
}

/** A path as short as it can be while a terminal can still open it. */
export function shortPath(file: string): string {
  const path = isAbsolute(file) ? relative(process.cwd(), file) : file;
  return path.startsWith('..') ? file : path;
}

/** `file:line`, or nothing where the stack does not say. */
export function describeSite(site: CallSite): string {
  const location = locate(site);
  return location ? `${shortPath(location.file)}:${location.line}` : '';
}
