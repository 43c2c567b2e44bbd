import { TextDecoder } from 'node:util';
import { load } from '../../support/load.ts';
import { formatValue } from '../../values/format.ts';
import type { PipeStep } from './definitions.ts';
import { asLine } from './guards.ts';

const WORD = /(?:[^\s'"\\]|\\.|'[^']*'|"(?:[^"\\]|\\.)*")+|(\S)/gs;
const QUOTING = /\\(.)|'([^']*)'|"((?:[^"\\]|\\.)*)"/gs;

/** Splits a command into words by a shell's quoting rules. No shell ever sees it. */
export function splitCommand(command: string): string[] {
  return Array.from(command.matchAll(WORD), ([word, stray]) => {
    if (stray) throw new SyntaxError(`The command ${formatValue(command)} has an open ${stray}.`);
    return word.replace(
      QUOTING,
      (_, escaped, single, double) => escaped ?? single ?? double.replace(/\\(["\\])/g, '$1'),
    );
  });
}

function bytesOf(row: unknown): Buffer {
  const line = asLine(row).replace(/\n+$/, '');
  if (/\p{Surrogate}/u.test(line))
    throw new Error(`${formatValue(line)} holds half of a character, which UTF-8 cannot carry.`);
  return Buffer.from(`${line}\n`);
}

export function pipeThrough(
  { command, env, checkCode }: PipeStep,
  rows: Iterable<unknown>,
): string[] {
  const { spawnSync } = load<typeof import('node:child_process')>('node:child_process');
  const [program, ...args] = command;
  const lines = Array.from(rows, bytesOf);
  const { error, status, signal, stdout } = spawnSync(program, args, {
    input: Buffer.concat(lines),
    env: { PATH: process.env.PATH, ...env },
    stdio: ['pipe', 'pipe', 'inherit'],
    maxBuffer: Number.POSITIVE_INFINITY,
  });
  // A command such as `head` may rightly stop reading early.
  if (error && (error as NodeJS.ErrnoException).code !== 'EPIPE') {
    throw new Error(`could not run ${formatValue(program)}: ${error.message}`);
  }
  if (checkCode && status !== 0) {
    throw new Error(`${formatValue(program)} ended with ${signal ?? `exit code ${status}`}.`);
  }
  const output = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true })
    .decode(stdout)
    .split('\n');
  if (output.at(-1) === '') output.pop();
  return output;
}
