import { parentPort } from 'node:worker_threads';
import { SparkContext } from 'rddkit';
import { toBeClusterSafe } from 'rddkit/matchers';

function verdictOn(dayOf) {
  try {
    return toBeClusterSafe.call({}, new SparkContext().parallelize([new Date(0)]).map(dayOf)).pass;
  } catch (error) {
    return error.message;
  }
}

parentPort.postMessage(
  [
    (date) => [
      new Date(date.toISOString()).getUTCDate(),
      Date.parse('2024-03-01') + Date.parse('2024-03-01T10:00+02:00'),
      date.toLocaleDateString('en', { timeZone: 'UTC' }),
    ],
    (date) => date.getDate(),
    () => new Date('2024-03-01T10:00'),
    () => Date.parse('2024-03-01 10:00'),
    () => new Date(2024, 2),
    (date) => date.toLocaleDateString('en'),
    (date) => new Intl.DateTimeFormat('en').format(date),
  ].map(verdictOn),
);
