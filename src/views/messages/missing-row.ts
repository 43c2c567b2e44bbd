import { isAsymmetric, requiredFieldsOf } from '../../compare/asymmetric.ts';
import { hasFields } from '../../compare/near-misses.ts';
import { describeStage, withFile } from '../../engine/origins/labels.ts';
import type { PlanNode } from '../../engine/plan/nodes.ts';
import { contradicts, historyOf, type Loss, type Mark } from '../../recording/lost-rows.ts';
import type { StageRecord } from '../../recording/recorder.ts';
import { formatFieldName, formatValue } from '../../values/format.ts';
import { isPair } from '../../values/kinds.ts';
import { abridge, namesUsedBy } from './abridge.ts';
import type { Namer } from './trail.ts';

const SHOWN_LOSSES = 3;
const TRIED_FIELDS = 8;
const LENGTH = 80;

/** The best evidence first. A row's earlier fields tend to be those that identify it. */
function marksOf(missing: unknown): Mark[] {
  const whole: Mark[] = isAsymmetric(missing) ? [] : [{ by: 'row', value: missing }];
  if (isPair(missing))
    return isAsymmetric(missing[0]) ? [] : [{ by: 'key', value: missing[0] }, ...whole];
  const fields = isAsymmetric(missing) ? requiredFieldsOf(missing) : missing;
  const named = hasFields(fields) ? Object.entries(fields) : [];
  const telling = named.filter(([, value]) => !isAsymmetric(value) && typeof value !== 'boolean');
  return [
    ...whole,
    ...telling.slice(0, TRIED_FIELDS).map(([name, value]): Mark => ({ by: 'field', name, value })),
  ];
}

function nameOfMark(mark: Mark): string {
  const value = formatValue(mark.value, LENGTH);
  if (mark.by === 'field') return `A row with ${formatFieldName(mark.name)}: ${value}`;
  return mark.by === 'key' ? `The key ${value}` : `The row ${value}`;
}

function describeLoss(mark: Mark, { lastSeen, row, by, isGuess }: Loss, nameOf: Namer): string {
  const names = new Set([...namesUsedBy(by), ...(mark.by === 'field' ? [mark.name] : [])]);
  const [shown, stage] = [abridge(row, names), describeStage(by, nameOf(by))];
  if (isGuess)
    return `${nameOfMark(mark)} may have been in ${shown}.\nThat was dropped by ${stage}`;
  const as = mark.by === 'row' ? '' : `, as ${shown}`;
  return `${nameOfMark(mark)} was last seen in ${withFile(lastSeen, nameOf(lastSeen))}${as}.\nIt is gone after ${stage}`;
}

/** What became of a row that a stage lacks. Nothing, where that is not known. */
export function describeMissing(
  node: PlanNode,
  missing: unknown,
  recordOf: (node: PlanNode) => StageRecord,
  nameOf: Namer,
  hasUnexpected: boolean,
): string {
  let guessed = '';
  let unseen: Mark | undefined;
  const marks = marksOf(missing);
  for (const [rank, mark] of marks.entries()) {
    const history = historyOf(node, mark, recordOf, hasUnexpected);
    if (history.fate === 'never-seen' && mark.by !== 'row') unseen ??= mark;
    if (history.fate !== 'dropped') continue;
    // Any stage that changes rows loses the whole row, which is no news unless it drops rows too.
    const losses = history.losses
      .filter(({ by }) => mark.by !== 'row' || mayDropRows(by))
      .filter(({ row }) => !marks.slice(0, rank).some((better) => contradicts(row, better)));
    const text = losses
      .slice(0, SHOWN_LOSSES)
      .map((loss, at) =>
        loss.lastSeen === losses[at - 1]?.lastSeen && !loss.isGuess
          ? `On another branch, it is gone after ${describeStage(loss.by, nameOf(loss.by))}`
          : describeLoss(mark, loss, nameOf),
      )
      .join('\n');
    if (losses.some(({ isGuess }) => !isGuess)) return text;
    guessed ||= text;
  }
  return guessed || (unseen ? `${nameOfMark(unseen)} is in no stage up to this one.` : '');
}

function mayDropRows(node: PlanNode): boolean {
  return node.kind === 'narrow'
    ? /^(filter|flatMap|sample|randomSplit|mapPartitions)/.test(node.step.op)
    : node.kind === 'shuffle' && /^(subtract|intersection)/.test(node.operation.op);
}
