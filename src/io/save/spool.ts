import { appendFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { removeScratchFolder, scratchFolder } from '../../support/scratch.ts';
import { bytesAt, localFile } from '../files/input-file.ts';

const BATCH_ITEMS = 512;

/** A batch's bytes, or where they lie in the file. */
type Batch = Buffer | readonly [start: number, end: number];

/** Keeps lists of plain values for a second pass: in memory up to some bytes, and then in a temporary file. */
export class Spool<Item> {
  readonly #lists: Batch[][] = [];
  #room: number;
  #folder: string | undefined;
  #written = 0;

  constructor(bytesInMemory: number) {
    this.#room = bytesInMemory;
  }

  /** Items must not change afterwards. */
  add(items: Iterable<Item>): void {
    const batches: Batch[] = [];
    const batch: Item[] = [];
    for (const item of items)
      if (batch.push(item) === BATCH_ITEMS) batches.push(this.#keep(batch.splice(0)));
    if (batch.length > 0) batches.push(this.#keep(batch));
    this.#lists.push(batches);
  }

  get lists(): Iterable<Item>[] {
    return this.#lists.map((batches) => this.#itemsOf(batches));
  }

  discard(): void {
    if (this.#folder) removeScratchFolder(this.#folder);
  }

  get #path(): string {
    this.#folder ??= scratchFolder(this);
    return join(this.#folder, 'rows');
  }

  #keep(items: readonly Item[]): Batch {
    const bytes = serialize(items);
    this.#room -= bytes.length;
    if (this.#room >= 0) return bytes;
    appendFileSync(this.#path, bytes);
    this.#written += bytes.length;
    return [this.#written - bytes.length, this.#written];
  }

  *#itemsOf(batches: readonly Batch[]): Iterable<Item> {
    for (const batch of batches) {
      yield* deserialize(
        Buffer.isBuffer(batch)
          ? batch
          : bytesAt(localFile(this.#path, statSync(this.#path)), ...batch),
      );
    }
  }
}
