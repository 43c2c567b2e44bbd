import { appendFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { removeScratchFolder, scratchFolder } from '../../support/scratch.ts';
import { keepSpecimen } from '../../support/specimens.ts';
import { bytesAt, localFile } from '../files/input-file.ts';
import type { Placed } from '../folders/split.ts';

const BATCH_ITEMS = 512;

/** Folders and items by turns, which takes half the memory of pairs, or where those lie in the file. */
type Batch = { readonly parts: unknown[] } | { readonly start: number; readonly end: number };

/** Keeps lists of plain values for a second pass: in memory while there is room, and then in a temporary file. */
export class Spool<Item> {
  readonly #lists: Batch[][] = [];
  readonly #hasRoom: () => boolean;
  #folder: string | undefined;
  #written = 0;

  constructor(hasRoom: () => boolean) {
    this.#hasRoom = hasRoom;
  }

  /** Items must not change afterwards. */
  add(items: Iterable<Placed<Item>>): void {
    const batches: Batch[] = [];
    const parts: unknown[] = [];
    for (const placed of items)
      if (parts.push(placed[0], placed[1]) === 2 * BATCH_ITEMS)
        batches.push(this.#keep(parts.splice(0)));
    if (parts.length > 0) batches.push(this.#keep(parts));
    this.#lists.push(batches);
  }

  get lists(): Iterable<Placed<Item>>[] {
    return this.#lists.map((batches) => this.#itemsOf(batches));
  }

  discard(): void {
    if (this.#folder) removeScratchFolder(this.#folder);
  }

  get #path(): string {
    this.#folder ??= scratchFolder(this);
    return join(this.#folder, 'rows');
  }

  #keep(parts: unknown[]): Batch {
    if (!this.#folder && this.#hasRoom()) return { parts };
    const bytes = serialize(parts);
    appendFileSync(this.#path, bytes);
    this.#written += bytes.length;
    return { start: this.#written - bytes.length, end: this.#written };
  }

  #partsIn(batch: Batch): unknown[] {
    if ('parts' in batch) return batch.parts;
    const file = localFile(this.#path, statSync(this.#path));
    return deserialize(bytesAt(file, batch.start, batch.end));
  }

  *#itemsOf(batches: readonly Batch[]): Iterable<Placed<Item>> {
    for (const batch of batches) {
      const parts = this.#partsIn(batch);
      for (let at = 0; at < parts.length; at += 2)
        yield [parts[at] as string, parts[at + 1] as Item];
    }
  }
}

keepSpecimen(new Spool(() => true));
