import type { Labelled } from '../engine/origins/labels.ts';

/** Each kind of bug: the name that `allow` takes, what it is, and its usual fix. */
export const HAZARDS = {
  notAssociative: {
    name: 'not associative',
    problem: 'the reducer is not associative',
    fix: 'Reduce something that is, such as a sum and a count, and work out the rest afterwards.',
  },
  notCommutative: {
    name: 'not commutative',
    problem: 'the reducer is not commutative',
    fix: 'Choose between values by their content, such as a timestamp and then an id, never by which comes first.',
  },
  zeroNotNeutral: {
    name: 'zero not neutral',
    problem: 'the zero value is not neutral',
    fix: 'It is used once for each partition. Start from a neutral value, and add the offset afterwards.',
  },
  mergeDisagrees: {
    name: 'merge disagrees',
    problem: 'the merge disagrees with the step',
    fix: 'Use aggregate or aggregateByKey with one function that adds a row and another that merges two totals.',
  },
  orderAfterShuffle: {
    name: 'order after shuffle',
    problem: 'it relies on the order of rows after a shuffle',
    fix: 'Rows and groups arrive in any order. Sort them, or choose by content.',
  },
  ties: {
    name: 'ties',
    problem: 'ties or repeated keys decide the result',
    fix: 'Add a tie-break that makes the order total, or reduce repeated keys to one row first.',
  },
  partitionAsWhole: {
    name: 'partition as whole',
    problem: 'a partition is taken for the whole',
    fix: 'The function runs once for each partition, which may end at any row. Emit what it still holds at the end, and use filter, zipWithIndex or an aggregation for what concerns all rows.',
  },
  emptyPartition: {
    name: 'empty partition',
    problem: 'it fails on an empty partition',
    fix: 'Any partition may be empty. Return no rows for it.',
  },
  byPosition: {
    name: 'by position',
    problem: 'it pairs rows by position',
    fix: 'Positions change with the partitions. Sort by a total order first, or join on a key.',
  },
  falsePartitioning: {
    name: 'false partitioning',
    problem: 'preservesPartitioning is set, but the keys change',
    fix: 'Drop the flag, or use mapValues.',
  },
  capturedWrite: {
    name: 'captured write',
    problem: 'a task writes to a captured variable',
    fix: 'Each task changes a copy that the driver never sees. Use an accumulator, or an action that returns the value.',
  },
  carriedState: {
    name: 'carried state',
    problem: 'state is carried from row to row',
    fix: 'Each task starts with a fresh copy of that state. Use distinct, zipWithIndex or an aggregation.',
  },
  unshippable: {
    name: 'unshippable',
    problem: 'it captures something that cannot be shipped',
    fix: 'Capture only the plain values that are needed.',
  },
  sharedObject: {
    name: 'shared object',
    problem: 'it changes a shared object',
    fix: 'Copy it before changing it, such as { ...value, field }.',
  },
  reusedObject: {
    name: 'reused object',
    problem: 'it reuses an object that it has emitted',
    fix: 'Rows are kept in batches, so the earlier row changes too. Emit a new object each time.',
  },
  unencodable: {
    name: 'unencodable',
    problem: 'a row does not survive encoding',
    fix: 'Keep rows to data: numbers, strings, Dates, arrays, Maps, Sets, and objects with public fields.',
  },
  notDeterministic: {
    name: 'not deterministic',
    problem: 'it is not deterministic',
    fix: 'A task may run twice. Derive the value from the row, or fix it on the driver beforehand.',
  },
  countsTwice: {
    name: 'counts twice',
    problem: 'an accumulator counts twice',
    fix: 'persist() the stage, or update the accumulator in an action such as foreach.',
  },
  timeZone: {
    name: 'time zone',
    problem: "it depends on the machine's time zone",
    fix: 'Use getUTCDate() and the like, end timestamps in Z or an offset, and give formatters a timeZone.',
  },
  clock: {
    name: 'clock',
    problem: 'it depends on when a task runs',
    fix: 'Tasks run at different times, and again after a failure. Read the clock once, on the driver.',
  },
  rounding: {
    name: 'rounding',
    problem: 'it shows how a total was rounded',
    fix: 'The last digits of a sum of fractions change with the order of its terms. Round it first, or add up whole units such as cents.',
  },
  resultChanges: {
    name: 'result changes',
    problem: 'the result changes, for a cause that the check could not tell',
    fix: 'Compare the two runs. Look for state that the stage keeps, and for anything that depends on which rows it gets together or first.',
  },
} as const;

export type HazardKind = keyof typeof HAZARDS;
export type HazardName = (typeof HAZARDS)[HazardKind]['name'];

/** A stage or an action at fault. */
export interface Evidence {
  readonly kind: HazardKind;
  readonly culprit: Labelled;
  readonly detail?: string;
  /** Where the usual fix does not fit the code. */
  readonly fix?: string;
}
