import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SparkContext } from 'rddkit';
import { comparable, outcomeOf } from './interpret.ts';

/** A line about PySpark, then a line for each pipeline with the outcome that PySpark gave. */
export const RECORDING = new URL('../../fixtures/data/pyspark-results.jsonl', import.meta.url);

export function readRecording() {
  const [about, ...cases] = readFileSync(RECORDING, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  return { ...about, cases };
}

/** The cases on which the embedded engine gives another outcome. */
export function disagreements(cases) {
  const checkpoints = mkdtempSync(join(tmpdir(), 'rddkit-conformance-'));
  const found = cases.flatMap(({ outcome, ...pipeline }) => {
    const sc = new SparkContext('local[2]');
    sc.setCheckpointDir(checkpoints);
    const ours = outcomeOf(sc, pipeline);
    sc.stop();
    const [expected, received] = [outcome, ours].map((one) =>
      JSON.stringify(comparable(pipeline, one)),
    );
    return expected === received
      ? []
      : [
          `${JSON.stringify(pipeline)}\n  Spark:  ${expected}\n  rddkit: ${received} ${ours.reason ?? ''}`,
        ];
  });
  rmSync(checkpoints, { recursive: true });
  return found;
}
