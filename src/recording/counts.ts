import { Caches } from '../engine/local/caches.ts';
import { type JobOptions, LocalJob } from '../engine/local/job.ts';
import { isSaved } from '../engine/local/saved.ts';
import { isAsync } from '../engine/local/schedule.ts';
import { describeStage } from '../engine/origins/labels.ts';
import type { PlanNode } from '../engine/plan/nodes.ts';
import type { Session } from '../engine/plan/session.ts';
import { lineageOf } from '../engine/plan/walk.ts';
import { counted } from '../support/text/words.ts';
import { dryRun, scratchCaches } from './dry-run.ts';
import { Recorder, rowCountOf } from './recorder.ts';

type Counts = Map<string, number>;

/** The counts of a run that saves other rows say nothing of the run that was saved. */
function assertRepeats(save: PlanNode, recorder: Recorder, session: Session): void {
  const sizes = dryRun(save, scratchCaches(session), undefined) as number[];
  const before = sizes.reduce((total, size) => total + size, 0);
  const now = rowCountOf(recorder.recordOf(save));
  if (now === before) return;
  throw new Error(
    `The job saved ${counted(before, 'row')}, and gives ${now} when it runs again: ${describeStage(save)}\n` +
      'For the counts of the run that saved them, pass the context to expect().',
  );
}

/** What one run of a stage adds to each counter. Persisted stages run too, since they may count. */
export function countsOfRun(node: PlanNode, session: Session): Counts | Promise<Counts> {
  const counts: Counts = new Map();
  const commit: JobOptions['commit'] = ({ counter }, amount) => {
    if (counter) counts.set(counter, (counts.get(counter) ?? 0) + (amount as number));
  };
  const stages = lineageOf([node]);
  const saves = stages.filter(isSaved);
  const hooks = new Recorder(saves.map((save) => [save, 0]));
  const options = { caches: new Caches(new Caches()), commit, hooks };
  const job = new LocalJob({ node, origin: node.origin }, options);
  const run = (): Counts => {
    job.run({ op: 'count' });
    for (const save of saves) assertRepeats(save, hooks, session);
    return counts;
  };
  return stages.some(isAsync) ? job.prepareAsync().then(run) : run();
}
