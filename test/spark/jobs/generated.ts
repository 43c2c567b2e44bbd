import { defineJob } from 'rddkit';
import { outcomeOf } from '../../conformance/interpret.ts';

export default defineJob({
  run(sc, { pipelines, checkpoints }) {
    sc.setCheckpointDir(checkpoints);
    return pipelines.map((pipeline) => outcomeOf(sc, pipeline));
  },
});
