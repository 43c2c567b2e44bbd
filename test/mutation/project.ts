import { readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { cli, scratchProject } from '../support/cli.ts';

export const IMPORTS = `import 'rddkit/vitest';
import * as fs from 'node:fs';
import { SparkContext } from 'rddkit';
import { afterAll, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import * as job from './job.ts';
const rows = (list, slices = 1, sc = new SparkContext()) => sc.parallelize(list, slices);
`;

/** A project with Vitest. Each test file gets the imports above, and `job.ts` as `job`. */
export function project(files) {
  const folder = scratchProject(
    Object.fromEntries(
      Object.entries(files).map(([name, text]) => [
        name,
        name.endsWith('.test.ts') ? IMPORTS + text : text,
      ]),
    ),
  );
  symlinkSync(resolve('node_modules/vitest'), join(folder, 'node_modules/vitest'));
  const run = (...args) => cli(args, { cwd: folder });
  return {
    folder,
    run,
    read: (file) => readFileSync(join(folder, file), 'utf8'),
    /** The mutants of `job.ts` by `<line> <name>`, and the status of each. */
    async mutate(...args) {
      const { code, stdout, stderr } = await run('mutate', '--json', ...args);
      if (!stdout) throw new Error(stderr);
      const report = JSON.parse(stdout);
      const entries = report.files['job.ts'].mutants.map((mutant) => [
        `${mutant.location.start.line} ${mutant.replacement}`,
        mutant,
      ]);
      const statuses = Object.fromEntries(entries.map(([name, { status }]) => [name, status]));
      return { code, stderr, report, mutants: Object.fromEntries(entries), statuses };
    },
  };
}

export const filters = (...names) =>
  names.map((name) => `export const ${name} = (rdd) => rdd.filter((n) => n > 0).sum();`).join('\n');

export const deletions = (statuses) =>
  Object.entries(statuses).flatMap(([name, status]) => (name.endsWith(' delete') ? status : []));
