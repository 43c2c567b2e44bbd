import { ABSENT } from './primitive-numbers.ts';

/** An open hash table from lists of 32-bit integers to numbers. It keeps nothing on the heap. */
export class WordTable {
  /** Each slot is a hash, and where in `#entries` the words start, so that 0 means none. */
  #slots = new Int32Array(2 * 8);
  /** Each entry is a number and then its words. */
  #entries = new Int32Array(16);
  #used = 0;
  #count = 0;

  /** The number of the first `length` words. New ones get `next`. No list may be the start of another. */
  number(words: readonly number[], length: number, next: number): number {
    let hash = length;
    for (let at = 0; at < length; at++) {
      hash = Math.imul(hash ^ words[at], 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    const slots = this.#slots;
    const entries = this.#entries;
    const mask = slots.length - 2;
    for (let slot = hash & mask; ; slot = (slot + 2) & mask) {
      const start = slots[slot + 1];
      if (start === 0)
        return next === ABSENT ? next : this.#insert(slot, hash, words, length, next);
      if (slots[slot] !== hash) continue;
      let at = 0;
      while (at < length && entries[start + at] === words[at]) at++;
      if (at === length) return entries[start - 1];
    }
  }

  #insert(
    slot: number,
    hash: number,
    words: readonly number[],
    length: number,
    number: number,
  ): number {
    const start = this.#used + 1;
    this.#used = start + length;
    if (this.#used > this.#entries.length) {
      const larger = new Int32Array(2 * this.#used);
      larger.set(this.#entries);
      this.#entries = larger;
    }
    const entries = this.#entries;
    entries[start - 1] = number;
    for (let at = 0; at < length; at++) entries[start + at] = words[at];
    this.#slots[slot] = hash;
    this.#slots[slot + 1] = start;
    if (4 * ++this.#count > this.#slots.length) this.#growSlots();
    return number;
  }

  #growSlots(): void {
    const old = this.#slots;
    const slots = new Int32Array(2 * old.length);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = old[from] & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.#slots = slots;
  }
}
