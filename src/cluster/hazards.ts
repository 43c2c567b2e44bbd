import type { Labelled } from '../engine/origins/labels.ts';

/** Each kind of bug, and its usual fix. */
export const HAZARDS = {
  notAssociative: [
    'the reducer is not associative',
    'Reduce something that is, such as a sum and a count, and work out the rest afterwards.',
  ],
  notCommutative: [
    'the reducer is not commutative',
    'Choose between values by their content, such as a timestamp and then an id, never by which comes first.',
  ],
  zeroNotNeutral: [
    'the zero value is not neutral',
    'It is used once for each partition. Start from a neutral value, and add the offset afterwards.',
  ],
  mergeDisagrees: [
    'the merge disagrees with the step',
    'Use aggregate or aggregateByKey with one function that adds a row and another that merges two totals.',
  ],
  orderAfterShuffle: [
    'it relies on the order of rows after a shuffle',
    'Rows and groups arrive in any order. Sort them, or choose by content.',
  ],
  ties: [
    'ties or repeated keys decide the result',
    'Add a tie-break that makes the order total, or reduce repeated keys to one row first.',
  ],
  partitionAsWhole: [
    'a partition is taken for the whole',
    'The function runs once for each partition. Use filter, zipWithIndex or an aggregation for what concerns all rows.',
  ],
  emptyPartition: [
    'it fails on an empty partition',
    'Any partition may be empty. Return no rows for it.',
  ],
  byPosition: [
    'it pairs rows by position',
    'Positions change with the partitions. Sort by a total order first, or join on a key.',
  ],
  falsePartitioning: [
    'preservesPartitioning is set, but the keys change',
    'Drop the flag, or use mapValues.',
  ],
  capturedWrite: [
    'a task writes to a captured variable',
    'Each task changes a copy that the driver never sees. Use an accumulator, or an action that returns the value.',
  ],
  carriedState: [
    'state is carried from row to row',
    'Each task starts with a fresh copy of that state. Use distinct, zipWithIndex or an aggregation.',
  ],
  unshippable: [
    'it captures something that cannot be shipped',
    'Create it inside mapPartitions or at the top of the module, or capture only the plain values that are needed.',
  ],
  sharedObject: [
    'it changes a shared object',
    'Copy it before changing it, such as { ...value, field }.',
  ],
  reusedObject: [
    'it reuses an object that it has emitted',
    'Rows are kept in batches, so the earlier row changes too. Emit a new object each time.',
  ],
  unencodable: [
    'a row does not survive encoding',
    'Keep rows to data: numbers, strings, Dates, arrays, Maps, Sets, and objects with public fields.',
  ],
  notDeterministic: [
    'it is not deterministic',
    'A task may run twice. Derive the value from the row, or fix it on the driver beforehand.',
  ],
  countsTwice: [
    'an accumulator counts twice',
    'persist() the stage, or update the accumulator in an action such as foreach.',
  ],
} as const;

export type HazardKind = keyof typeof HAZARDS;

/** A stage or an action at fault. */
export interface Evidence {
  readonly kind: HazardKind;
  readonly culprit: Labelled;
  readonly detail?: string;
}
