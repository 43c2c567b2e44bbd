/** Where `persist` keeps rows. */
export interface StorageLevel {
  readonly useDisk: boolean;
  readonly useMemory: boolean;
  readonly useOffHeap: boolean;
  /** As in PySpark, it changes nothing about the rows that come back. */
  readonly deserialized?: boolean;
  /** How many copies a cluster keeps. One process keeps one. */
  readonly replication: number;
}

type Place = 'Disk' | 'Memory' | 'OffHeap';

function level(places: Place[], replication = 1, deserialized = false): StorageLevel {
  const form = deserialized ? 'Deserialized' : 'Serialized';
  const text = [...places, form, `${replication}x Replicated`].join(' ');
  const fields = {
    useDisk: places.includes('Disk'),
    useMemory: places.includes('Memory'),
    useOffHeap: places.includes('OffHeap'),
    deserialized,
    replication,
  };
  return Object.freeze(Object.defineProperty(fields, 'toString', { value: () => text }));
}

/** PySpark's storage levels. */
export const StorageLevel = Object.freeze({
  NONE: level([]),
  DISK_ONLY: level(['Disk']),
  DISK_ONLY_2: level(['Disk'], 2),
  DISK_ONLY_3: level(['Disk'], 3),
  MEMORY_ONLY: level(['Memory']),
  MEMORY_ONLY_2: level(['Memory'], 2),
  MEMORY_AND_DISK: level(['Disk', 'Memory']),
  MEMORY_AND_DISK_2: level(['Disk', 'Memory'], 2),
  MEMORY_AND_DISK_DESER: level(['Disk', 'Memory'], 1, true),
  OFF_HEAP: level(['Disk', 'Memory', 'OffHeap']),
});
