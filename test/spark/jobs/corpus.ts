import { defineJob, RDD } from 'rddkit';
import { buggyPipelines } from '../../../fixtures/cluster/buggy.ts';
import { correctPipelines } from '../../../fixtures/cluster/correct.ts';

// Every pipeline that the cluster check's corpus holds to be correct.

export const pipelines = {
  ...correctPipelines,
  ...Object.fromEntries(
    buggyPipelines.map(({ kind, fixed }, at) => [`twin ${at}: ${kind}`, fixed]),
  ),
};

function collected(value) {
  if (value instanceof RDD) return value.collect();
  return Array.isArray(value) ? value.map(collected) : value;
}

export default defineJob({
  run: (sc, { folder }) =>
    Object.fromEntries(
      Object.entries(pipelines).map(([name, pipeline]) => {
        try {
          const isSave = name.endsWith('a save');
          // A twin that reads the clock on the driver can be given the time.
          const result = pipeline(sc, isSave ? folder : name.endsWith('clock') ? 0 : undefined);
          return [name, isSave ? sc.jsonFile(folder).collect() : collected(result)];
        } catch (error) {
          return [name, { thrown: error.message }];
        }
      }),
    ),
});
