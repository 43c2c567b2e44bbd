import { SparkContext } from 'rddkit';
import { expect } from 'vitest';
import { tuning } from '../../src/support/tuning.ts';

/** Runs something on the plain path, then on the fast one, and expects the very same. */
export function expectSameOnBothPaths(run) {
  const usual = { ...tuning };
  const [plain, fast] = [Infinity, 0].map((from) => {
    Object.assign(tuning, { fastFromRows: from, radixFromRows: from });
    try {
      return { value: run(new SparkContext()) };
    } catch ({ stage, partition, row, message }) {
      return { stage, partition, row, message };
    } finally {
      Object.assign(tuning, usual);
    }
  });
  expect(fast).toStrictEqual(plain);
  return plain;
}
