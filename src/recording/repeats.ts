import type { PlanNode } from '../engine/plan/nodes.ts';
import { copy } from '../values/copy.ts';
import { isLike } from '../values/key-text.ts';
import { isPair } from '../values/kinds.ts';
import { holds } from './lost-rows.ts';
import { type Provenance, refsOf, type TrailStep } from './provenance.ts';
import type { StageRecord } from './recorder.ts';

export interface Repeat {
  readonly key: unknown;
  /** The function that gave it, which may not fit the rows of earlier stages. */
  readonly keyOf?: (row: unknown) => unknown;
  /** The trail of the rows that have it. */
  readonly trail: readonly TrailStep[];
}

/**
 * The stage at which a key first stood in several rows: one that made several of one row, or else the
 * earliest whose rows show the key as such.
 */
export function firstToRepeat(
  { key, keyOf, trail }: Repeat,
  provenance: Provenance,
  recordOf: (node: PlanNode) => StageRecord,
): PlanNode {
  const isKey = isLike(key);
  const shows = (row: unknown): boolean => {
    try {
      return (isPair(row) && isKey(row[0])) || (!!keyOf && isKey(keyOf(copy(row))));
    } catch {
      return false;
    }
  };
  const steps = new Map(trail.map((step) => [step.node, step]));
  const rowsWithKey = (node: PlanNode, child: PlanNode): unknown[] => {
    const refs = [...refsOf(steps.get(node)?.rows ?? new Map())];
    const isFollowed = steps.has(child) && !steps.get(child)?.end;
    const rows = isFollowed
      ? refs.map((ref) => provenance.rowAt(node, ref))
      : recordOf(node).flatMap((partition) => partition?.rows ?? []);
    return rows.filter((row) => shows(row) || holds(row, (_, part) => isKey(part)));
  };
  let earliest = trail[0].node;
  for (let node = earliest; ; ) {
    const inputs = node.parents.map((parent) => rowsWithKey(parent, node));
    if (inputs.some(({ length }) => length === 1)) return node;
    const side = inputs.findIndex(({ length }) => length > 1);
    if (side < 0) return earliest;
    node = node.parents[side];
    if (inputs[side].filter(shows).length > 1) earliest = node;
  }
}
