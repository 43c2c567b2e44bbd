import { badArgument } from '../../support/checks/arguments.ts';
import { labelOf } from '../origins/labels.ts';
import type { PlanNode } from './nodes.ts';
import { StorageLevel } from './storage-level.ts';

export function markNamed(node: PlanNode, name: string): void {
  if (typeof name !== 'string' || name.trim() === '') throw badArgument('setName', 'a name', name);
  node.marks.name = name;
}

const PLACEMENT = ['useDisk', 'useMemory', 'useOffHeap', 'replication'] as const;

export function markPersisted(node: PlanNode, level: StorageLevel): void {
  if (typeof level?.useDisk !== 'boolean' || typeof level.useMemory !== 'boolean') {
    throw badArgument('persist', 'a StorageLevel, such as StorageLevel.DISK_ONLY', level);
  }
  const current = node.marks.storageLevel;
  if (current && PLACEMENT.some((field) => current[field] !== level[field])) {
    throw new Error(`${labelOf(node)} is persisted at another level. Call unpersist() first.`);
  }
  if (level.useDisk || level.useMemory) node.marks.storageLevel = level;
}

export function storageLevelOf({ marks: { storageLevel, checkpoint } }: PlanNode): StorageLevel {
  const isLocal = checkpoint !== undefined && checkpoint.directory === undefined;
  return storageLevel ?? (isLocal ? StorageLevel.MEMORY_AND_DISK_DESER : StorageLevel.NONE);
}

export function markCheckpoint(node: PlanNode, directory: string | undefined): void {
  if (directory === undefined) {
    throw new Error('checkpoint needs a directory: call sc.setCheckpointDir(path) first.');
  }
  node.marks.checkpoint ??= { directory };
}
