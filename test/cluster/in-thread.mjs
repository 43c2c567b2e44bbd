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

parentPort.postMessage([
  verdictOn((date) => date.getUTCDate()),
  verdictOn((date) => date.getDate()),
]);
