import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { tidyAfterKill } from '../io/save/lock.ts';
import { locatePackage } from '../support/load.ts';
import type { Command } from './command.ts';
import type { JobMessage } from './job-process.ts';
import { type Ending, printEnding } from './output.ts';
import { ProgressBar } from './progress.ts';
import { tsconfigOf } from './tsconfig.ts';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Calls `stop` on Ctrl-C and the like, and sets the exit code that a shell expects. */
export function onInterrupt(stop: () => void): { wasInterrupted: boolean } {
  const state = { wasInterrupted: false };
  for (const signal of STOP_SIGNALS) {
    process.on(signal, () => {
      state.wasInterrupted = true;
      process.exitCode = 128 + constants.signals[signal];
      stop();
    });
  }
  return state;
}

/**
 * Runs a job in a child process. Actions are synchronous, so only another process can draw progress,
 * answer Ctrl-C at once and tidy up afterwards.
 */
export async function runLocally(command: Command): Promise<void> {
  const entry = fileURLToPath(new URL('job-process.mjs', import.meta.url));
  const typescript = pathToFileURL(locatePackage('tsx') as string).href;
  const child = spawn(
    process.execPath,
    [
      ...process.execArgv,
      '--enable-source-maps',
      '--import',
      typescript,
      entry,
      JSON.stringify(command),
    ],
    {
      env: {
        ...process.env,
        TSX_TSCONFIG_PATH: process.env.TSX_TSCONFIG_PATH ?? tsconfigOf(command.job),
      },
      // With --json, what the job logs goes to standard error.
      stdio: ['inherit', command.json ? 2 : 'inherit', 'inherit', 'pipe'],
    },
  );
  const interrupt = onInterrupt(() => child.kill('SIGKILL'));
  const progress = new ProgressBar();
  const outputFolders = new Set<string>();
  let ending: Ending | undefined;
  createInterface({ input: child.stdio[3] as Readable }).on('line', (line) => {
    if (interrupt.wasInterrupted && !line.endsWith('}')) return;
    const message = JSON.parse(line) as JobMessage;
    if (message.type === 'end') ending = message.ending;
    else if (message.type === 'save') outputFolders.add(message.folder);
    else progress.update(message);
  });
  const [code, signal] = await once(child, 'close');
  progress.stop();
  for (const folder of outputFolders) tidyAfterKill(folder, child.pid);
  if (interrupt.wasInterrupted) console.error('Interrupted.');
  else printEnding(ending ?? { code: 1, stdout: '', stderr: describeEarlyEnd(code, signal) });
}

function describeEarlyEnd(code: number | null, signal: string | null): string {
  if (signal !== 'SIGABRT')
    return `The job ended before it returned, with ${signal ?? `exit code ${code}`}.\n`;
  return 'The job ran out of memory. Give Node a larger heap (NODE_OPTIONS=--max-old-space-size=8192), or use `rddkit submit`.\n';
}
