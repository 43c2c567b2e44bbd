import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { python } from '../support/python.mjs';
import { scratchFolder } from '../support/scratch.ts';
import { generatePipeline } from './generate.ts';
import { disagreements, RECORDING } from './recorded.ts';

// PIPELINES and FIRST_SEED choose the batch. With RECORD=1 it replaces the recorded results.
const count = Number(process.env.PIPELINES ?? 60);
const firstSeed = Number(process.env.FIRST_SEED ?? (process.env.RECORD ? 0 : 100_000));

test(
  `${count} generated pipelines agree with live PySpark`,
  async () => {
    const pipelines = Array.from({ length: count }, (_, at) => generatePipeline(firstSeed + at));
    const folder = scratchFolder({ 'in.json': JSON.stringify(pipelines) });
    const script = fileURLToPath(new URL('run_pyspark.py', import.meta.url));
    await promisify(execFile)(python, [script, 'in.json', 'out.json'], {
      cwd: folder,
      maxBuffer: 2 ** 28,
    });
    const { outcomes, ...about } = JSON.parse(readFileSync(join(folder, 'out.json'), 'utf8'));
    const cases = pipelines.map((pipeline, at) => ({ ...pipeline, outcome: outcomes[at] }));
    if (process.env.RECORD) {
      writeFileSync(
        RECORDING,
        [about, ...cases].map((line) => `${JSON.stringify(line)}\n`).join(''),
      );
    }
    expect(outcomes.filter(({ fails }) => fails).length).toBeLessThan(count / 4);
    expect(disagreements(cases)).toEqual([]);
  },
  120_000 + 3000 * count,
);
