import { type CombineOperation, isRowWise } from '../engine/operations/definitions.ts';
import type { Labelled } from '../engine/origins/labels.ts';
import type { Action } from '../engine/plan/backend.ts';
import type { PlanNode } from '../engine/plan/nodes.ts';
import { lineageOf } from '../engine/plan/walk.ts';
import { describeThrown, failureOf, NO_ROW, TaskError } from '../engine/tasks/task-error.ts';
import type { Evidence, HazardKind } from './hazards.ts';
import type { Sameness } from './outcomes.ts';
import { brokenLaw, valuesByKey } from './reducers.ts';
import type { ActionLog, Trial } from './trial.ts';

// Given two runs that ended differently, finds the stage at fault and says why.

const isNode = (culprit: Labelled): culprit is PlanNode => 'parents' in culprit;
const inputsOfCulprit = (culprit: Labelled): readonly PlanNode[] =>
  isNode(culprit) ? culprit.parents : [(culprit as Action).node];

function seesWholePartitions(culprit: Labelled): boolean {
  if (isNode(culprit)) return culprit.kind === 'narrow' && !isRowWise(culprit.step);
  return /^(foreachPartition|runJob)$/.test(culprit.origin.method);
}

/** A failure that an empty partition explains. */
export function failsOnEmptyPartition(trial: Trial): Evidence | undefined {
  const error = trial.failure?.error;
  if (!(error instanceof TaskError)) return undefined;
  const { stage, partition, row, cause } = failureOf(error);
  const [input] = inputsOfCulprit(stage);
  const isEmptyGlom =
    input?.kind === 'narrow' && input.step.op === 'glom' && Array.isArray(row) && row.length === 0;
  const wasEmpty =
    seesWholePartitions(stage) &&
    row === NO_ROW &&
    trial.partitionOf(input, partition).length === 0;
  return wasEmpty || isEmptyGlom
    ? { kind: 'emptyPartition', culprit: stage, detail: `It threw: ${describeThrown(cause)}` }
    : undefined;
}

/** The stages and actions of `other` that differ from `base` and lead to the difference in the end, in order. */
export function suspectsOf(base: Trial, other: Trial, same: Sameness): Labelled[] {
  const verdicts = new Map<PlanNode, boolean>();
  const differs = (node: PlanNode): boolean => {
    const twin = base.stages[other.stages.indexOf(node)];
    if (!verdicts.has(node))
      verdicts.set(
        node,
        node.kind !== 'source' && (!twin || !same(base.rowsOf(twin), other.rowsOf(node))),
      );
    return verdicts.get(node) as boolean;
  };
  const error = other.failure?.error;
  const log =
    other.actions.find(({ result }, at) => !same(result, base.actions[at]?.result)) ??
    other.actions.at(-1);
  const end = error instanceof TaskError ? failureOf(error).stage : log?.action;
  // A run may fail while it is still being built, as when zip finds the partition counts unequal.
  if (!end) return other.stages.slice(-1);
  // A run that failed, or a take, has seen only a part of its stages. They are judged by what it saw.
  const isPartial = error !== undefined || log?.task?.op === 'take';
  const isWrong = (node: PlanNode): boolean =>
    differs(node) && !(isPartial && isPartOf(base, other, node, same));
  const wrong = lineageOf(inputsOfCulprit(end), (node) => !isWrong(node)).filter(isWrong);
  return [...wrong.sort((left, right) => left.id - right.id), end];
}

function isPartOf(base: Trial, other: Trial, node: PlanNode, same: Sameness): boolean {
  const isComputed = (stage: PlanNode): boolean =>
    stage.kind === 'narrow' && !['filter', 'keys', 'values'].includes(stage.step.op);
  const twin = base.stages[other.stages.indexOf(node)];
  if (!twin) return false;
  const [mine, theirs] = [other.rowsOf(node), base.rowsOf(twin)];
  if (mine.every((row) => theirs.some((known) => same([row], [known])))) return true;
  // Rows that the other run never reached say nothing, unless their input was the same in both.
  const [input] = node.parents;
  const inputTwin = input && base.stages[other.stages.indexOf(input)];
  if (node.kind === 'shuffle')
    return (
      node.operation.op !== 'combine' ||
      !mine.some((row) =>
        theirs.some(
          (known) => same((row as unknown[])[0], (known as unknown[])[0]) && !same([row], [known]),
        ),
      )
    );
  return (
    !isComputed(node) ||
    (!seesWholePartitions(node) && !same(other.rowsOf(input), base.rowsOf(inputTwin)))
  );
}

/** A stage's or action's reducer, and the groups of values that it merges. */
function reducerOf(culprit: Labelled, trial: Trial): [CombineOperation, unknown[][]] | undefined {
  const rows = inputsOfCulprit(culprit).flatMap((input) => trial.rowsOf(input));
  if (isNode(culprit)) {
    return culprit.kind === 'shuffle' && culprit.operation.op === 'combine'
      ? [culprit.operation, valuesByKey(rows)]
      : undefined;
  }
  const { task } = trial.actions.find(({ action }) => action === culprit) as ActionLog;
  if (task?.op === 'aggregate')
    return [
      {
        op: 'combine',
        zero: { value: task.zero },
        mergeValue: task.fn,
        mergeCombiners: task.combine,
      },
      [rows],
    ];
  if (task?.op !== 'reduce' && task?.op !== 'reduceByKeyLocally') return undefined;
  return [
    { op: 'combine', mergeValue: task.fn, mergeCombiners: task.fn },
    task.op === 'reduce' ? [rows] : valuesByKey(rows),
  ];
}

function kindByPosition(culprit: Labelled, onlyOrderDiffers: boolean): HazardKind {
  const { method } = culprit.origin;
  if (method.startsWith('zip')) return 'byPosition';
  if (seesWholePartitions(culprit) && !onlyOrderDiffers) return 'partitionAsWhole';
  if (/^(top|takeOrdered|min|max|collectAsMap)$/.test(method)) return 'ties';
  const shuffle = lineageOf(inputsOfCulprit(culprit)).findLast((node) => node.kind === 'shuffle');
  if (!shuffle) return 'partitionAsWhole';
  return shuffle.operation.op.startsWith('sort') ? 'ties' : 'orderAfterShuffle';
}

export function diagnose(base: Trial, other: Trial, same: Sameness): Evidence {
  const suspects = suspectsOf(base, other, same);
  const onlyOrderDiffers = base.schedule.cuts === other.schedule.cuts;
  const write = other.isolation?.writes.find(({ owner }) => owner === suspects[0]);
  if (write)
    return {
      kind: 'carriedState',
      culprit: write.owner,
      detail: `The state is in \`${write.name}\`.`,
    };
  if (
    seesWholePartitions(suspects[0]) &&
    base.probes.repeaters.has(base.stages[other.stages.indexOf(suspects[0] as PlanNode)])
  ) {
    return { kind: 'reusedObject', culprit: suspects[0] };
  }
  // Partial results rightly differ with the cuts. If what merges them breaks a law, the fault is there.
  const candidates = seesWholePartitions(suspects[0]) ? suspects : suspects.slice(0, 1);
  for (const culprit of onlyOrderDiffers ? [] : candidates) {
    const reducer = reducerOf(culprit, other);
    const law = reducer && brokenLaw(...reducer, same);
    if (law) return { ...law, culprit };
  }
  const [culprit] = suspects;
  if (/^zip needs/.test(describeThrown(other.failure?.error)))
    return { kind: 'byPosition', culprit };
  return {
    kind: reducerOf(culprit, other) ? 'notCommutative' : kindByPosition(culprit, onlyOrderDiffers),
    culprit,
  };
}
