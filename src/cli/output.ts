import { inspect } from 'node:util';
import { locate, shortPath } from '../engine/origins/call-site.ts';
import { describeThrown, TaskError } from '../engine/tasks/task-error.ts';
import { alignColumns, countTable } from '../support/text/table.ts';
import { toJson } from '../values/json.ts';
import { isObject } from '../values/kinds.ts';
import { columnsFor } from '../views/messages/columns.ts';

/** What is left to print when a job has ended, and the exit code. */
export interface Ending {
  readonly code: 0 | 1 | 2;
  readonly stdout: string;
  readonly stderr: string;
}

const asLines = (...parts: string[]): string =>
  parts.some(Boolean) ? `${parts.filter(Boolean).join('\n\n')}\n` : '';

function describeResult(result: unknown): string {
  if (result === undefined) return '';
  if (typeof result === 'string') return result;
  if (Array.isArray(result) && result.length > 0) {
    const { headings, cellsOf } = columnsFor(result, Number.POSITIVE_INFINITY);
    return alignColumns([...(headings.length > 0 ? [headings] : []), ...result.map(cellsOf)]).join(
      '\n',
    );
  }
  return inspect(result, {
    depth: null,
    maxArrayLength: null,
    maxStringLength: null,
    breakLength: 100,
  });
}

export function succeeded(
  result: unknown,
  counters: Iterable<[string, number]>,
  asJson: boolean | undefined,
): Ending {
  const counts = [...counters];
  const table = counts.length > 0 ? countTable(counts) : '';
  if (asJson) return { code: 0, stdout: asLines(toJson(result)), stderr: asLines(table) };
  return { code: 0, stdout: asLines(describeResult(result), table), stderr: '' };
}

/** The first line of a stack that is in the user's own code. */
function usersLine(error: unknown): string | undefined {
  const frames = (isObject(error) && 'stack' in error ? String(error.stack) : '').split('\n');
  const isLibrary = /node_modules|\(?node:|\/dist\/[\w-]+\.[cm]js|rddkit:|eval at /;
  const location = locate({ stack: frames.filter((frame) => !isLibrary.test(frame)).join('\n') });
  return location && `${shortPath(location.file)}:${location.line}`;
}

export function failed(error: unknown): Ending {
  const isUsage = isObject(error) && (error as Error).name === 'UsageError';
  let text = describeThrown(error);
  const line = usersLine(error instanceof TaskError ? error.cause : error);
  if (process.env.RDDKIT_STACK) text = inspect(error);
  else if (line && !isUsage && !text.includes(line)) text += `\n  thrown at:  ${line}`;
  return { code: isUsage ? 2 : 1, stdout: '', stderr: asLines(text) };
}

export function helped(text: string): Ending {
  return { code: 0, stdout: asLines(text), stderr: '' };
}

export function printEnding({ code, stdout, stderr }: Ending): void {
  // A reader such as `head` may stop early.
  process.stdout.on('error', () => {}).write(stdout);
  process.stderr.write(stderr);
  process.exitCode = code;
}
