import { appendFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { removeScratchFolder, scratchFolder } from '../../support/scratch.ts';
import { keepSpecimen } from '../../support/specimens.ts';
import { bytesAt, localFile } from '../files/input-file.ts';

const BATCH_ITEMS = 512;

/** A batch's items, or where they lie in the file. */
type Batch<Item> = { readonly items: Item[] } | { readonly start: number; readonly end: number };

/** Keeps lists of plain values for a second pass: in memory while there is room, and then in a temporary file. */
export class Spool<Item> {
  readonly #lists: Batch<Item>[][] = [];
  readonly #hasRoom: () => boolean;
  #folder: string | undefined;
  #written = 0;

  constructor(hasRoom: () => boolean) {
    this.#hasRoom = hasRoom;
  }

  /** Items must not change afterwards. */
  add(items: Iterable<Item>): void {
    const batches: Batch<Item>[] = [];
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

  #keep(items: Item[]): Batch<Item> {
    if (!this.#folder && this.#hasRoom()) return { items };
    const bytes = serialize(items);
    appendFileSync(this.#path, bytes);
    this.#written += bytes.length;
    return { start: this.#written - bytes.length, end: this.#written };
  }

  #itemsIn(batch: Batch<Item>): Item[] {
    if ('items' in batch) return batch.items;
    const file = localFile(this.#path, statSync(this.#path));
    return deserialize(bytesAt(file, batch.start, batch.end));
  }

  *#itemsOf(batches: readonly Batch<Item>[]): Iterable<Item> {
    for (const batch of batches) for (const item of this.#itemsIn(batch)) yield item;
  }
}

keepSpecimen(new Spool(() => true));
