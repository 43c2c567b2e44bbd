import type { Action } from '../engine/plan/backend.ts';
import type { PlanNode } from '../engine/plan/nodes.ts';
import type { DataflowCase } from '../recording/dataflow-cases.ts';
import { isReducing } from './mutants/catalogue.ts';
import {
  hasOnlyKeysOf,
  hasOnlyRowsOf,
  hasUniqueKeys,
  hasUniqueRows,
  opOf,
} from './mutants/guarantees.ts';

/** The cases that `rddkit coverage` asks for, by the names that users write in comments. */
export const MISSED = {
  keeps: 'never kept a row',
  drops: 'never dropped a row',
  matched: 'never met a key on both sides',
  'left-only': 'never met a key on the left only',
  'right-only': 'never met a key on the right only',
  'left-repeated': 'never matched a key that repeats on the left',
  'right-repeated': 'never matched a key that repeats on the right',
  within: 'never merged within a partition',
  across: 'never merged across partitions',
  groups: 'never put two rows in one group',
  duplicate: 'never removed a duplicate',
  unsorted: 'never got rows that were out of order',
} as const;

export type CaseName = keyof typeof MISSED;

const NAMES: Partial<Record<DataflowCase, readonly CaseName[]>> = {
  'keeps a row': ['keeps'],
  'drops a row': ['drops'],
  'matches a key': ['matched'],
  'has a key on the left only': ['left-only'],
  'has a key on the right only': ['right-only'],
  'matches a key that repeats on the left': ['left-repeated'],
  'matches a key that repeats on the right': ['right-repeated'],
  'merges within a partition': ['within', 'groups'],
  'merges across partitions': ['across', 'groups'],
  'removes a duplicate': ['duplicate'],
};

export const namesOf = (reached: DataflowCase): readonly CaseName[] => NAMES[reached] ?? [];

const unless = (isRuledOut: boolean, ...names: CaseName[]): CaseName[] => (isRuledOut ? [] : names);

/** The cases of a stage, without those that its inputs rule out whatever the data. */
export function casesOfStage(node: PlanNode): CaseName[] {
  const op = opOf(node);
  const [left, right] = node.parents;
  const oneSided = (isWithin: typeof hasOnlyKeysOf): CaseName[] => [
    'matched',
    ...unless(isWithin(left, right), 'left-only'),
    ...unless(isWithin(right, left), 'right-only'),
  ];
  switch (op) {
    case 'filter':
      return ['keeps', 'drops'];
    case 'join':
    case 'cogroup':
      return [
        ...oneSided(hasOnlyKeysOf),
        ...unless(hasUniqueKeys(left), 'left-repeated'),
        ...unless(hasUniqueKeys(right), 'right-repeated'),
      ];
    case 'subtractByKey':
      return oneSided(hasOnlyKeysOf);
    case 'intersection':
    case 'subtract':
      return oneSided(hasOnlyRowsOf);
    case 'combine':
      return unless(hasUniqueKeys(left), 'within', 'across');
    case 'groupByKey':
      return unless(hasUniqueKeys(left), 'groups');
    case 'groupBy':
      return ['groups'];
    case 'distinct':
      return unless(hasUniqueRows(left), 'duplicate');
    default:
      return unless(op !== 'sortBy' && op !== 'sortByKey', 'unsorted');
  }
}

export function casesOfAction({ origin: { method }, node }: Action): CaseName[] {
  const isIdle = method === 'reduceByKeyLocally' && hasUniqueKeys(node);
  return unless(isIdle || !isReducing(method), 'within', 'across');
}
