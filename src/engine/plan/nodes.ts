import type { Batch } from '../../support/batched.ts';
import type { ShuffleOperation, Step, UserFunction } from '../operations/definitions.ts';
import type { Origin } from '../origins/labels.ts';
import type { AddedFiles } from '../tasks/added-files.ts';
import type { StorageLevel } from './storage-level.ts';

/** What may change about a stage after it is defined. */
export interface Marks {
  name?: string;
  storageLevel?: StorageLevel;
  /** A checkpoint without a directory is a local one. */
  checkpoint?: { readonly directory?: string };
  /** Those of its context, which its tasks may read wherever the stage is run again. */
  files?: AddedFiles;
}

/** One node is one stage: one call that the user wrote. */
interface Stage {
  /** Rises in order of creation, so parents come before their children. */
  readonly id: number;
  readonly origin: Origin;
  readonly parents: readonly PlanNode[];
  readonly marks: Marks;
}

/** Rows given to `parallelize`. Partition i holds those from `cuts[i]` up to `cuts[i + 1]`. */
export interface RowsSource {
  readonly type: 'rows';
  readonly cuts: readonly number[];
  /** Fresh copies of the rows in a range. */
  batches(start: number, end: number): Iterable<Batch>;
}

export interface RangeSource {
  readonly type: 'range';
  readonly cuts: readonly number[];
  readonly start: number;
  readonly step: number;
}

/** Rows that live outside the process. Nothing is touched until a method is called. */
export interface FileSource {
  readonly type: 'files';
  /** As the user gave it. */
  readonly path: string;
  /** The user's schema and handler of bad rows, which run in tasks. */
  readonly usersCode?: readonly object[];
  partitionCount(): number;
  /** A partition's rows, a few at a time. Every call reads afresh. */
  batches(partition: number): Iterable<unknown[]>;
  /** Called as an action starts, which then reads each saved folder as one whole save. */
  refresh?(): void;
  /** Notes the files as they are. The result gives a source of those, once a save in memory has replaced any. */
  remember?(): () => FileSource | undefined;
  /** The file and line of a row, as `path:line`. May read the file again. */
  locate(partition: number, index: number): string;
}

export type Source = RowsSource | RangeSource | FileSource;

export interface SourceNode extends Stage {
  readonly kind: 'source';
  readonly source: Source;
}

/** Works on each partition of its parent alone. */
export interface NarrowNode extends Stage {
  readonly kind: 'narrow';
  readonly step: Step;
  readonly keepsPartitioner: boolean;
}

/** Moves the rows of one or more parents to new partitions. */
export interface ShuffleNode extends Stage {
  readonly kind: 'shuffle';
  readonly operation: ShuffleOperation;
  readonly numPartitions?: number;
  readonly partitionFunc?: UserFunction;
}

/** Strings whole partitions of its parents together. */
export interface RegroupNode extends Stage {
  readonly kind: 'regroup';
  readonly regroup:
    | { readonly op: 'union'; readonly keepsPartitioner: boolean }
    | { readonly op: 'coalesce'; readonly numPartitions: number };
}

/** Pairs the rows of two parents. */
export interface ZipNode extends Stage {
  readonly kind: 'zip';
  readonly pairing: 'zip' | 'cartesian';
}

export type PlanNode = SourceNode | NarrowNode | ShuffleNode | RegroupNode | ZipNode;

type Without<Node, Names extends PropertyKey> = Node extends unknown ? Omit<Node, Names> : never;

/** What a stage does, apart from where it stands in a plan. */
export type NodeBody = Without<PlanNode, keyof Stage>;
