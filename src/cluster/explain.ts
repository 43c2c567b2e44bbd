import { describeStage, type Labelled, labelOf } from '../engine/origins/labels.ts';
import type { PlanNode } from '../engine/plan/nodes.ts';
import { selectorsOf } from '../engine/plan/selectors.ts';
import { describeThrown } from '../engine/tasks/task-error.ts';
import { alignColumns } from '../support/text/table.ts';
import { counted } from '../support/text/words.ts';
import { formatValue } from '../values/format.ts';
import type { Steps } from '../values/steps.ts';
import { type Palette, paragraphs } from '../views/messages/palette.ts';
import { type Hazard, HazardSearch } from './find.ts';
import { HAZARDS } from './hazards.ts';
import type { ClusterOptions } from './options.ts';
import { resultOf, totalsOf } from './outcomes.ts';
import type { Trial } from './trial.ts';

const MOST_ATTEMPTS = 400;
/** An async job may wait on each row. */
const MOST_ASYNC_ATTEMPTS = 16;
const SHOWN_SOURCES = 6;

function nameOf({ culprit, trial }: Hazard): string {
  return selectorsOf(trial.stages).get(culprit as PlanNode) ?? labelOf(culprit as Labelled);
}

/** The same hazard on as few rows as can be found. */
export function* shrunk(found: Hazard, options: ClusterOptions): Steps<Hazard> {
  const { program } = found.trial.setup;
  const mostAttempts = found.trial.done ? MOST_ASYNC_ATTEMPTS : MOST_ATTEMPTS;
  let hazard = found;
  let kept = found.trial.sources.map((table) => [...table.flat().keys()]);
  let attempts = 0;
  function* tryKeeping(fewer: number[][]): Steps<boolean> {
    attempts++;
    const { hazard: next } = yield* new HazardSearch(program, options, fewer).find();
    // Fewer rows may show the cause where all of them did not.
    if (!next || (next.kind !== hazard.kind && hazard.kind !== 'resultChanges')) return false;
    if (nameOf(next) !== nameOf(found)) return false;
    [hazard, kept] = [next, fewer];
    return true;
  }
  for (let before = Infinity; kept.flat().length < before; ) {
    before = kept.flat().length;
    for (const source of kept.keys()) {
      for (let size = kept[source].length; size > 0; size >>= 1) {
        for (let start = 0; start < kept[source].length && attempts < mostAttempts; ) {
          const fewer = kept.with(source, kept[source].toSpliced(start, size));
          if (fewer.flat().length === 0 || !(yield* tryKeeping(fewer))) start += size;
        }
      }
    }
  }
  return hazard;
}

function titleOf({ schedule }: Trial, other: Trial | undefined, isSecond: boolean): string {
  if (schedule.sharesState) return 'In one process:';
  if (other?.schedule.sharesState) return 'On a cluster:';
  if (schedule.zone) return `With tasks in the time zone ${schedule.zone}:`;
  if (schedule.daysLater) return `With tasks run ${counted(schedule.daysLater, 'day')} later:`;
  if (other?.schedule.zone) return 'In the time zone of this machine:';
  if (other?.schedule.daysLater) return 'Now:';
  if (other?.schedule === schedule) return isSecond ? 'The same again:' : 'One run:';
  if (schedule.arrival !== undefined) return 'The same partitions, arriving in another order:';
  return isSecond && other ? 'Partitioned like this instead:' : 'Partitioned like this:';
}

function describeTrial(trial: Trial, title: string): string {
  const names = selectorsOf(trial.stages);
  const sources = trial.stages.filter(
    ({ kind, origin }) => kind === 'source' && origin.method !== 'emptyRDD',
  );
  const cells = trial.sources.slice(0, SHOWN_SOURCES).map((table, at) => {
    const partitions = table.slice(0, 30).map((rows) => formatValue(rows, 120));
    return [`  ${names.get(sources[at])}`, partitions.join(' | ').slice(0, 300)];
  });
  const result = resultOf(trial);
  if (trial.failure) cells.push(['  throws', describeThrown(trial.failure.error).split('\n')[0]]);
  else if (result !== undefined) cells.push(['  result', formatValue(result, 300)]);
  else if (trial.updates.size > 0) cells.push(['  accumulators', formatValue(totalsOf(trial))]);
  return [title, ...alignColumns(cells)].join('\n');
}

export function explainHazard(hazard: Hazard, palette: Palette): string {
  const { kind, culprit, detail, trial, against } = hazard;
  const { name, problem, fix } = HAZARDS[kind];
  return paragraphs(
    [
      `First stage at fault: ${palette.bold(describeStage(culprit, nameOf(hazard)))}`,
      `Bug: ${problem}.`,
      detail,
    ]
      .filter(Boolean)
      .join('\n'),
    `It shows with ${counted(trial.sources.flat(2).length, 'row')}.`,
    against && describeTrial(against, titleOf(against, trial, false)),
    describeTrial(trial, titleOf(trial, against, true)),
    `Fix: ${hazard.fix ?? fix}\nTo accept this kind of bug, pass { allow: ['${name}'] }.`,
  );
}
