import { closeSync, mkdirSync, mkdtempSync, openSync, readSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { getHeapStatistics } from 'node:v8';
import { Batched } from '../../support/batched.ts';
import { removeScratchFolder, scratchFolder } from '../../support/scratch.ts';
import { copy } from '../../values/copy.ts';
import { decodeRows } from '../../values/decode.ts';
import { encodeRows, type References } from '../../values/encode.ts';
import { describeThrown } from '../tasks/task-error.ts';
import { type KeptRows, keepRows } from './kept-rows.ts';

/** Keeps the partitions of one stage. What goes in and what comes out are copies. */
export interface Store {
  readonly size: number;
  has(partition: number): boolean;
  read(partition: number): Iterable<unknown>;
  /** Keeps nothing unless `rows` ends without an error. */
  write(partition: number, rows: Iterable<unknown>): void;
  discard(): void;
}

export function* copiesOf(rows: readonly unknown[]): Iterable<unknown> {
  for (const row of rows) yield copy(row);
}

export class MemoryStore implements Store {
  readonly #partitions = new Map<number, KeptRows>();

  get size(): number {
    return this.#partitions.size;
  }

  has(partition: number): boolean {
    return this.#partitions.has(partition);
  }

  read(partition: number): Iterable<unknown> {
    const kept = this.#partitions.get(partition) as KeptRows;
    return new Batched(kept.batches(0, kept.length));
  }

  write(partition: number, rows: Iterable<unknown>): void {
    this.#partitions.set(partition, keepRows(rows));
  }

  discard(): void {
    this.#partitions.clear();
  }
}

const ROWS_PER_FRAME = 1024;

/** Classes and functions stay in memory, and the files refer to them by number. */
class KeptInMemory implements References {
  readonly keepsObjects = true;
  readonly #tokens = new Map<unknown, number>();
  readonly #values: unknown[] = [];

  tokenFor(value: unknown): number {
    if (!this.#tokens.has(value)) this.#tokens.set(value, this.#values.push(value) - 1);
    return this.#tokens.get(value) as number;
  }

  resolve(token: unknown): unknown {
    return this.#values[token as number];
  }
}

/** A file a partition, written and read a frame at a time. Only this store can read them back. */
export class DiskStore implements Store {
  readonly folder: string;
  readonly #isScratch: boolean;
  readonly #frameSizes = new Map<number, number[]>();
  readonly #references = new KeptInMemory();
  readonly #memory: MemoryStore | undefined;

  /** With `alsoInMemory`, partitions are read from memory for as long as the heap has room. */
  constructor({ parent, alsoInMemory }: { parent?: string; alsoInMemory?: boolean }) {
    if (parent) mkdirSync(parent, { recursive: true });
    this.folder = parent ? mkdtempSync(join(parent, 'rdd-')) : scratchFolder(this);
    this.#isScratch = !parent;
    this.#memory = alsoInMemory ? new MemoryStore() : undefined;
  }

  get size(): number {
    return this.#frameSizes.size;
  }

  has(partition: number): boolean {
    return this.#frameSizes.has(partition);
  }

  read(partition: number): Iterable<unknown> {
    return this.#memory?.has(partition) ? this.#memory.read(partition) : this.#decode(partition);
  }

  write(partition: number, rows: Iterable<unknown>): void {
    const sizes: number[] = [];
    const file = this.#explaining(() => openSync(this.#pathOf(partition), 'w'));
    let frame: unknown[] = [];
    const flush = (): void => {
      const text = this.#explaining(
        () => encodeRows(frame, this.#references),
        ` Change the row, or keep it in memory with ${this.#isScratch ? 'cache()' : 'localCheckpoint()'}.`,
      );
      const bytes = Buffer.from(`${text}\n`);
      this.#explaining(() => writeFileSync(file, bytes));
      sizes.push(bytes.length);
      frame = [];
    };
    try {
      for (const row of rows) if (frame.push(copy(row)) === ROWS_PER_FRAME) flush();
      flush();
    } finally {
      closeSync(file);
    }
    this.#frameSizes.set(partition, sizes);
    if (this.#memory && fitsInHeap(sizes)) this.#memory.write(partition, this.#decode(partition));
  }

  discard(): void {
    this.#frameSizes.clear();
    this.#memory?.discard();
    if (this.#isScratch) removeScratchFolder(this.folder);
  }

  /** The error blames a stage, whose own work is not at fault. So it must say why the disk was used. */
  #explaining<Result>(work: () => Result, advice = ''): Result {
    try {
      return work();
    } catch (cause) {
      const method = this.#isScratch ? 'persist()' : 'checkpoint()';
      const message = `${method} could not keep its rows on disk. ${describeThrown(cause)}${advice}`;
      throw new (cause instanceof TypeError ? TypeError : Error)(message, { cause });
    }
  }

  #pathOf(partition: number): string {
    return join(this.folder, `part-${String(partition).padStart(5, '0')}`);
  }

  *#decode(partition: number): Iterable<unknown> {
    const path = this.#pathOf(partition);
    const file = this.#explaining(() => openSync(path, 'r'));
    try {
      for (const size of this.#frameSizes.get(partition) as number[]) {
        const bytes = Buffer.allocUnsafe(size);
        this.#explaining(() => {
          if (readSync(file, bytes) < size) throw new Error(`${path} was cut short.`);
        });
        yield* decodeRows(bytes.toString(), this.#references);
      }
    } finally {
      closeSync(file);
    }
  }
}

/** Rows take several times their encoded size on the heap. */
function fitsInHeap(frameSizes: readonly number[]): boolean {
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  return used + 8 * frameSizes.reduce((total, size) => total + size, 0) < limit / 2;
}
