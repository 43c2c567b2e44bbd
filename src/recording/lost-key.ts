import type { PlanNode } from '../engine/plan/nodes.ts';
import { lineageOf } from '../engine/plan/walk.ts';
import { isPair } from '../values/kinds.ts';
import { identityOf } from './provenance.ts';
import { isUncut, type StageRecord } from './recorder.ts';

export type KeyHistory =
  | { readonly fate: 'never-seen' | 'unknown' }
  /** The stage has other rows with the key. */
  | { readonly fate: 'present' }
  | {
      readonly fate: 'dropped';
      readonly lastSeen: PlanNode;
      readonly row: unknown;
      readonly by: PlanNode;
    };

const SEARCHED_STAGES = 200;

/** Where, on the way to a stage, rows with a key were last seen. */
export function historyOfKey(
  stage: PlanNode,
  key: unknown,
  recordOf: (node: PlanNode) => StageRecord,
): KeyHistory {
  const wanted = identityOf(key);
  const hasKey = (row: unknown): boolean => isPair(row) && identityOf(row[0]) === wanted;
  const stages = lineageOf([stage]).sort((left, right) => right.id - left.id);
  for (const node of stages.slice(0, SEARCHED_STAGES)) {
    const record = recordOf(node);
    const row = record.map((partition) => partition?.rows.find(hasKey)).find(Boolean);
    if (row === undefined) {
      if (!isUncut(record)) return { fate: 'unknown' };
      continue;
    }
    const by = stages.find(({ parents }) => parents.includes(node));
    return by ? { fate: 'dropped', lastSeen: node, row, by } : { fate: 'present' };
  }
  return { fate: stages.length > SEARCHED_STAGES ? 'unknown' : 'never-seen' };
}
