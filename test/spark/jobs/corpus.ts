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
          const result = pipeline(sc, folder);
          return [
            name,
            name.endsWith('a save') ? sc.jsonFile(folder).collect() : collected(result),
          ];
        } catch (error) {
          return [name, { thrown: error.message }];
        }
      }),
    ),
});
