import { closeSync, fstatSync, openSync, readdirSync, readSync } from 'node:fs';
import { join } from 'node:path';
import type { Entry } from '../protocol.ts';

/** Follows the journals that workers write into a folder. */
export class Journals {
  readonly #folder: string;
  readonly #offsets = new Map<string, number>();

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** The whole entries that were added since the last call. */
  *added(): Iterable<Entry> {
    for (const name of readdirSync(this.#folder)) {
      if (!name.endsWith('.jsonl')) continue;
      const offset = this.#offsets.get(name) ?? 0;
      const file = openSync(join(this.#folder, name), 'r');
      const bytes = Buffer.alloc(fstatSync(file).size - offset);
      readSync(file, bytes, 0, bytes.length, offset);
      closeSync(file);
      const length = bytes.lastIndexOf('\n') + 1;
      this.#offsets.set(name, offset + length);
      for (const line of bytes.toString('utf8', 0, length).split('\n'))
        if (line) yield JSON.parse(line);
    }
  }
}
