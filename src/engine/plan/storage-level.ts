/** Where `persist` keeps rows. */
export interface StorageLevel {
  readonly useDisk: boolean;
  readonly useMemory: boolean;
  readonly useOffHeap: boolean;
  /** How many copies a cluster keeps. One process keeps one. */
  readonly replication: number;
}

function level(useDisk: boolean, useMemory: boolean, replication = 1): StorageLevel {
  return Object.freeze({ useDisk, useMemory, useOffHeap: false, replication });
}

/** PySpark's storage levels. */
export const StorageLevel = Object.freeze({
  NONE: level(false, false),
  DISK_ONLY: level(true, false),
  DISK_ONLY_2: level(true, false, 2),
  DISK_ONLY_3: level(true, false, 3),
  MEMORY_ONLY: level(false, true),
  MEMORY_ONLY_2: level(false, true, 2),
  MEMORY_AND_DISK: level(true, true),
  MEMORY_AND_DISK_2: level(true, true, 2),
  MEMORY_AND_DISK_DESER: level(true, true),
  OFF_HEAP: Object.freeze({ ...level(true, true), useOffHeap: true }) as StorageLevel,
});
