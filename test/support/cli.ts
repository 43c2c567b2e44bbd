import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { scratchFolder } from './scratch.ts';

/** Starts the built command. `done` gives its exit code and output. */
export function startCli(args, { cwd, env, detached } = {}) {
  const child = spawn(process.execPath, [resolve('dist/cli.mjs'), ...args], {
    cwd,
    detached,
    env: { ...process.env, ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
    });
  }
  return { child, output, done: once(child, 'close').then(([code]) => ({ code, ...output })) };
}

export function cli(args, options) {
  return startCli(args, options).done;
}

/** A scratch folder in which rddkit and zod can be imported. */
export function scratchProject(files) {
  const folder = scratchFolder({ 'package.json': '{ "type": "module" }', ...files });
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  symlinkSync(resolve('.'), join(folder, 'node_modules/rddkit'));
  symlinkSync(resolve('node_modules/zod'), join(folder, 'node_modules/zod'));
  return folder;
}
