import 'rddkit/vitest';
import { SparkContext } from 'rddkit';
import { expect, onTestFinished, test, vi } from 'vitest';

test('the check ends under fake timers', () => {
  vi.useFakeTimers({ toFake: ['Date', 'performance', 'hrtime', 'setTimeout'] });
  onTestFinished(() => vi.useRealTimers());
  const numbers = new SparkContext().parallelize([1, 2, 3]);
  expect(numbers.map((n) => n * 2)).toBeClusterSafe();
  expect(numbers.map(() => Math.random())).not.toBeClusterSafe();
});
