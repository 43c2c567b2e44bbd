import type { PlanNode } from '../engine/plan/nodes.ts';
import { lineageOf } from '../engine/plan/walk.ts';
import { stepsIn } from '../values/anatomy.ts';
import { identityOf, isLike } from '../values/key-text.ts';
import { isObject, isPair } from '../values/kinds.ts';
import { isUncut, type StageRecord } from './recorder.ts';

/** What a missing row would be known by in earlier stages. */
export type Mark =
  | { readonly by: 'row' | 'key'; readonly value: unknown }
  | { readonly by: 'field'; readonly name: string; readonly value: unknown };

/** A stage that took in a row with the mark, and gave out none. */
export interface Loss {
  readonly lastSeen: PlanNode;
  readonly row: unknown;
  readonly by: PlanNode;
  /** Set where the row had no key yet, and only holds the key's value somewhere. */
  readonly isGuess?: boolean;
}

export type History =
  /** `present`: the stage has other rows with the mark. */
  | { readonly fate: 'never-seen' | 'unknown' | 'present' }
  | { readonly fate: 'dropped'; readonly losses: readonly Loss[] };

type RecordOf = (node: PlanNode) => StageRecord;

const SEARCHED_STAGES = 200;
const SEARCHED_DEPTH = 3;

export function holds(
  row: unknown,
  fits: (step: unknown, part: unknown) => boolean,
  depth = 0,
): boolean {
  if (!isObject(row) || depth >= SEARCHED_DEPTH) return false;
  for (const [step, part] of stepsIn(row))
    if (fits(step, part) || holds(part, fits, depth + 1)) return true;
  return false;
}

function testFor(mark: Mark): (row: unknown) => boolean {
  const isWanted = isLike(mark.value);
  if (mark.by === 'field')
    return (row) => holds(row, (step, part) => step === mark.name && isWanted(part));
  return mark.by === 'row' ? isWanted : (row) => isPair(row) && isWanted(row[0]);
}

const rowsIn = (record: StageRecord): unknown[] => record.flatMap((part) => part?.rows ?? []);

/** The ways in which a stage gives a row only if both inputs have its key. */
function needsPartner(node: PlanNode): boolean {
  return node.kind === 'shuffle' && /^(join|intersection)$/.test(node.operation.op);
}

function removesByRight(node: PlanNode): boolean {
  return node.kind === 'shuffle' && node.operation.op.startsWith('subtract');
}

/** Whether a stage gives one row for each that it takes. */
function onlyChangesRows(node: PlanNode): boolean {
  return (
    node.kind === 'narrow' &&
    /^(map|mapAsync|mapKeys|mapValues|keyBy|keys|values)$/.test(node.step.op)
  );
}

/** Whether a row has a field of the mark's name with another value, and so is another row. */
export function contradicts(row: unknown, mark: Mark): boolean {
  return mark.by === 'field' && holds(row, (step) => step === mark.name) && !testFor(mark)(row);
}

/**
 * Where, on each way to a stage, rows with a mark were last seen. A stage that drops nothing is to
 * blame only if there are unexpected rows, one of which it may have made in place of the right one.
 */
export function historyOf(
  stage: PlanNode,
  mark: Mark,
  recordOf: RecordOf,
  hasUnexpected: boolean,
): History {
  const lineage = lineageOf([stage]).sort((left, right) => left.id - right.id);
  if (lineage.length > SEARCHED_STAGES) return { fate: 'unknown' };
  const hasMark = testFor(mark);
  const sightings = new Map<PlanNode, unknown[]>();
  const seenIn = (node: PlanNode): unknown[] => {
    if (!sightings.has(node)) {
      const rows = rowsIn(recordOf(node));
      const at = rows.findIndex(hasMark);
      sightings.set(node, at < 0 ? [] : [rows[at]]);
    }
    return sightings.get(node) as unknown[];
  };
  if (seenIn(stage).length > 0) return { fate: 'present' };

  const lacking = new Set([stage]);
  for (const node of lacking) {
    if (!isUncut(recordOf(node))) return { fate: 'unknown' };
    for (const parent of inputsThatPassRows(node))
      if (seenIn(parent).length === 0) lacking.add(parent);
  }
  const lossesBefore = new Map<PlanNode, Loss[]>();
  for (const node of lineage.filter((known) => lacking.has(known))) {
    const parents = inputsThatPassRows(node);
    const earlier = parents.flatMap((parent) => lossesBefore.get(parent) ?? []);
    const own = parents.flatMap((lastSeen) =>
      seenIn(lastSeen).map((row) => ({ lastSeen, row, by: node })),
    );
    // A join is not to blame for lacking a partner that was dropped on the way to it.
    const other = needsPartner(node) && own.length > 0 && parents.find((side) => lacking.has(side));
    const partners = other && earlier.length === 0 ? filteredOut(other, mark, recordOf) : earlier;
    const losses = other && partners.length > 0 ? partners : [...earlier, ...own];
    lossesBefore.set(node, [...new Set(losses)]);
  }
  const all = lossesBefore.get(stage) as Loss[];
  const losses = all.filter(({ by }) => hasUnexpected || !onlyChangesRows(by));
  const found = losses.length > 0 ? losses : filteredOut(stage, mark, recordOf);
  if (found.length > 0) return { fate: 'dropped', losses: found };
  return { fate: all.length > 0 ? 'unknown' : 'never-seen' };
}

function inputsThatPassRows(node: PlanNode): readonly PlanNode[] {
  return removesByRight(node) ? node.parents.slice(0, 1) : node.parents;
}

/** Rows that a filter dropped before they had the mark, and that hold its value somewhere. */
function filteredOut(stage: PlanNode, mark: Mark, recordOf: RecordOf): Loss[] {
  const { value } = mark;
  if (mark.by === 'row' && isObject(value)) return [];
  const isValue = isLike(value);
  const isWanted = (part: unknown): boolean =>
    isValue(part) || (typeof part === 'string' && part.split(/[,;|\t ]/).includes(String(value)));
  const hasValue = (row: unknown): boolean =>
    isWanted(row) || holds(row, (_, part) => isWanted(part));
  return lineageOf([stage]).flatMap((node): Loss[] => {
    if (node.kind !== 'narrow' || node.step.op !== 'filter' || !isUncut(recordOf(node))) return [];
    const kept = new Set(rowsIn(recordOf(node)).filter(hasValue).map(identityOf));
    const [lastSeen] = node.parents;
    const row = rowsIn(recordOf(lastSeen)).find(
      (seen) => hasValue(seen) && !kept.has(identityOf(seen)),
    );
    return row === undefined ? [] : [{ lastSeen, row, by: node, isGuess: true }];
  });
}
