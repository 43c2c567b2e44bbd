import { type CombineOperation, isRowWise } from '../engine/operations/definitions.ts';
import type { Labelled } from '../engine/origins/labels.ts';
import type { Action } from '../engine/plan/backend.ts';
import type { PlanNode } from '../engine/plan/nodes.ts';
import { lineageOf } from '../engine/plan/walk.ts';
import { describeThrown, failureOf, NO_ROW, TaskError } from '../engine/tasks/task-error.ts';
import type { Evidence, HazardKind } from './hazards.ts';
import { originalOf } from './isolation.ts';
import type { Judge } from './outcomes.ts';
import { bag, FIXED, itemAt, type Shape, UNKNOWN } from './positions/shape.ts';
import { Reducer, valuesByKey } from './reducers.ts';
import type { ActionLog, Trial } from './trial.ts';

// Given two runs that ended differently, finds the stage at fault and says why.

const FIX_FOR_PARTITION_ID =
  "It called partitionId(). A row's partition changes with how the input is cut, so keep partitionId() out of the result.";
/** Only the source shows that it sorts, so this claims no tie. */
const FIX_FOR_A_SORT =
  'Rows and groups arrive in any order, and a sort leaves any ties in that order. Add a tie-break that makes the order total, or choose by content.';

const isNode = (culprit: Labelled): culprit is PlanNode => 'parents' in culprit;
const inputsOfCulprit = (culprit: Labelled): readonly PlanNode[] =>
  isNode(culprit) ? culprit.parents : [(culprit as Action).node];

function seesWholePartitions(culprit: Labelled): boolean {
  if (isNode(culprit)) return culprit.kind === 'narrow' && !isRowWise(culprit.step);
  return /^(foreachPartition(Async)?|runJob)$/.test(culprit.origin.method);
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
export function suspectsOf(base: Trial, other: Trial, judge: Judge): Labelled[] {
  const verdicts = new Map<PlanNode, boolean>();
  const differs = (node: PlanNode): boolean => {
    const twin = base.stages[other.stages.indexOf(node)];
    if (!verdicts.has(node))
      verdicts.set(
        node,
        node.kind !== 'source' &&
          (!twin || !judge.sameRows(base.rowsOf(twin), other.rowsOf(node), node)),
      );
    return verdicts.get(node) as boolean;
  };
  const error = other.failure?.error;
  const log =
    other.actions.find(
      (log, at) => !judge.same(log.result, base.actions[at]?.result, judge.positions.inAction(log)),
    ) ?? other.actions.at(-1);
  const end = error instanceof TaskError ? failureOf(error).stage : log?.action;
  // A run may fail while it is still being built, as when zip finds the partition counts unequal.
  if (!end) return other.stages.slice(-1);
  // A run that failed, or a take, has seen only a part of its stages. They are judged by what it saw.
  const isPartial = error !== undefined || log?.task?.op === 'take';
  const isWrong = (node: PlanNode): boolean =>
    differs(node) && !(isPartial && isPartOf(base, other, node, judge));
  const wrong = lineageOf(inputsOfCulprit(end), (node) => !isWrong(node)).filter(isWrong);
  return [...wrong.sort((left, right) => left.id - right.id), end];
}

function isPartOf(base: Trial, other: Trial, node: PlanNode, judge: Judge): boolean {
  const isComputed = (stage: PlanNode): boolean =>
    stage.kind === 'narrow' && !['filter', 'keys', 'values'].includes(stage.step.op);
  const twin = base.stages[other.stages.indexOf(node)];
  if (!twin) return false;
  const same = (left: unknown, right: unknown): boolean =>
    judge.same(left, right, judge.positions.unknown);
  const [mine, theirs] = [other.rowsOf(node), base.rowsOf(twin)];
  if (mine.every((row) => theirs.some((known) => judge.sameRows([row], [known], node))))
    return true;
  // Rows that the other run never reached say nothing, unless their input was the same in both.
  const [input] = node.parents;
  const inputTwin = input && base.stages[other.stages.indexOf(input)];
  if (node.kind === 'shuffle')
    return (
      node.operation.op !== 'combine' ||
      !mine.some((row) =>
        theirs.some(
          (known) =>
            same((row as unknown[])[0], (known as unknown[])[0]) &&
            !judge.sameRows([row], [known], node),
        ),
      )
    );
  return (
    !isComputed(node) ||
    (!seesWholePartitions(node) &&
      !judge.sameRows(other.rowsOf(input), base.rowsOf(inputTwin), input))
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
  const stages = lineageOf(isNode(culprit) ? [culprit] : inputsOfCulprit(culprit));
  const shuffle = stages.findLast((node) => node.kind === 'shuffle');
  if (!shuffle) return stages.some(seesWholePartitions) ? 'partitionAsWhole' : 'resultChanges';
  return shuffle.operation.op.startsWith('sort') ? 'ties' : 'orderAfterShuffle';
}

export function diagnose(base: Trial, other: Trial, judge: Judge): Evidence {
  const suspects = suspectsOf(base, other, judge);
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
    const law = reducerAt(culprit, other, judge)?.brokenByCuts();
    if (law) return { ...law, culprit };
  }
  const [culprit] = suspects;
  if (/^zip needs/.test(describeThrown(other.failure?.error)))
    return { kind: 'byPosition', culprit };
  if (!onlyOrderDiffers && other.probes.partitionAskers.has(culprit))
    return { kind: 'byPosition', culprit, fix: FIX_FOR_PARTITION_ID };
  if (showsRounding(base, other, culprit, judge)) return { kind: 'rounding', culprit };
  const reducer = reducerAt(culprit, other, judge);
  if (!reducer) {
    const kind = kindByPosition(culprit, onlyOrderDiffers);
    const fix = kind === 'orderAfterShuffle' && sorts(culprit) ? FIX_FOR_A_SORT : undefined;
    return { kind, culprit, fix };
  }
  const law = reducer.brokenByOrder() ?? reducer.brokenByCuts();
  if (law) return { ...law, culprit };
  const rows = isNode(culprit) && rowsInBoth(base, other, culprit);
  const isReordered = rows && judge.same(...rows, bag(judge.positions.inRow(culprit)));
  const inputs = isNode(culprit) && rowsInBoth(base, other, culprit.parents[0]);
  const getsReorderedLists =
    inputs &&
    judge.same(...inputs, UNKNOWN) &&
    !judge.same(...inputs, bag(FIXED)) &&
    !judge.differInRounding(...inputs);
  return {
    kind: isReordered || getsReorderedLists ? 'orderAfterShuffle' : 'resultChanges',
    culprit,
  };
}

function sorts(culprit: Labelled): boolean {
  if (!isNode(culprit) || culprit.kind !== 'narrow' || !('fn' in culprit.step)) return false;
  return /\.(sort|toSorted|sortBy|orderBy)\b/.test(String(originalOf(culprit.step.fn)));
}

function rowsInBoth(base: Trial, other: Trial, node: PlanNode): [unknown[], unknown[]] {
  return [base.rowsOf(base.stages[other.stages.indexOf(node)]), other.rowsOf(node)];
}

/** Whether a stage that works row by row got the same rows, but for their last digits. */
function showsRounding(base: Trial, other: Trial, culprit: Labelled, judge: Judge): boolean {
  if (!isNode(culprit) || culprit.kind !== 'narrow' || !('fn' in culprit.step)) return false;
  return (
    isRowWise(culprit.step) &&
    judge.differInRounding(...rowsInBoth(base, other, culprit.parents[0]))
  );
}

function reducerAt(culprit: Labelled, trial: Trial, judge: Judge): Reducer | undefined {
  const found = reducerOf(culprit, trial);
  if (!found) return undefined;
  const log = trial.actions.find(({ action }) => action === culprit);
  const total: Shape = log
    ? judge.positions.inAction(log)
    : itemAt(judge.positions.inRow(culprit as PlanNode), 1);
  return new Reducer(...found, (left, right) => judge.same(left, right, total));
}
