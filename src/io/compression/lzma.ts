import { Damaged } from './bytes.ts';

// Where each table of probabilities starts.
const IS_MATCH = 0;
const IS_REPEAT = IS_MATCH + 192;
const IS_OLDER = IS_REPEAT + 12;
const IS_LONG_REPEAT = IS_OLDER + 36;
const SLOTS = IS_LONG_REPEAT + 192;
const NEAR_BITS = SLOTS + 256;
const LAST_BITS = NEAR_BITS + 128;
const MATCH_LENGTHS = LAST_BITS + 16;
const REPEAT_LENGTHS = MATCH_LENGTHS + 514;
const LITERALS = REPEAT_LENGTHS + 514;

const invalid = (): Damaged => new Damaged('its LZMA data is not valid');

/** The state of an LZMA decoder, which lasts from one chunk of LZMA2 to the next. */
export class Lzma {
  readonly settings: number;
  readonly #odds = new Uint16Array(LITERALS + 0x300 * 16).fill(1024);
  readonly #distances = [0, 0, 0, 0];
  #state = 0;
  #input: Buffer = Buffer.alloc(0);
  #at = 0;
  #range = 0;
  #code = 0;

  constructor(settings: number) {
    if (settings > 224 || (settings % 9) + (Math.floor(settings / 9) % 5) > 4) throw invalid();
    this.settings = settings;
  }

  /** Fills `output` from `start` to `end`. Matches may reach back to `origin`. */
  unpack(input: Buffer, output: Buffer, origin: number, start: number, end: number): void {
    if (input.length < 5) throw invalid();
    [this.#input, this.#at, this.#range, this.#code] = [
      input,
      5,
      2 ** 32 - 1,
      input.readUInt32BE(1),
    ];
    const contextBits = this.settings % 9;
    const literalMask = (1 << (Math.floor(this.settings / 9) % 5)) - 1;
    const placeMask = (1 << Math.floor(this.settings / 45)) - 1;
    const distances = this.#distances;
    for (let at = start; at < end; ) {
      const place = (at - origin) & placeMask;
      const state = this.#state;
      if (!this.#bit(IS_MATCH + 16 * state + place)) {
        const before = at > origin ? output[at - 1] : 0;
        const context =
          (((at - origin) & literalMask) << contextBits) + (before >> (8 - contextBits));
        const expected = state < 7 ? undefined : output[at - distances[0] - 1];
        output[at++] = this.#literal(LITERALS + 0x300 * context, expected);
        this.#state = state < 4 ? 0 : state < 10 ? state - 3 : state - 6;
        continue;
      }
      const last = at + this.#match(state, place);
      if (last > end || distances[0] >= at - origin) throw invalid();
      for (; at < last; at++) output[at] = output[at - distances[0] - 1];
    }
    if (this.#at !== input.length || this.#code !== 0) throw invalid();
  }

  /** Gives the length of a match, and puts its distance first. */
  #match(state: number, place: number): number {
    const distances = this.#distances;
    if (!this.#bit(IS_REPEAT + state)) {
      this.#state = state < 7 ? 7 : 10;
      const length = this.#length(MATCH_LENGTHS, place);
      distances.pop();
      distances.unshift(this.#distance(length));
      return length;
    }
    let age = 0;
    while (age < 3 && this.#bit(IS_OLDER + 12 * age + state)) age++;
    if (age === 0 && !this.#bit(IS_LONG_REPEAT + 16 * state + place)) {
      this.#state = state < 7 ? 9 : 11;
      return 1;
    }
    distances.unshift(...distances.splice(age, 1));
    this.#state = state < 7 ? 8 : 11;
    return this.#length(REPEAT_LENGTHS, place);
  }

  #literal(table: number, expected: number | undefined): number {
    let symbol = 1;
    for (let shift = 7; expected !== undefined && shift >= 0; shift--) {
      const guess = (expected >> shift) & 1;
      symbol = 2 * symbol + this.#bit(table + 256 * (1 + guess) + symbol);
      if ((symbol & 1) !== guess) break;
    }
    while (symbol < 256) symbol = 2 * symbol + this.#bit(table + symbol);
    return symbol - 256;
  }

  #length(table: number, place: number): number {
    if (!this.#bit(table)) return 2 + this.#tree(table + 2 + 8 * place, 3);
    if (!this.#bit(table + 1)) return 10 + this.#tree(table + 130 + 8 * place, 3);
    return 18 + this.#tree(table + 258, 8);
  }

  #distance(length: number): number {
    const slot = this.#tree(SLOTS + 64 * Math.min(length - 2, 3), 6);
    if (slot < 4) return slot;
    const bits = (slot >> 1) - 1;
    const base = (2 + (slot & 1)) * 2 ** bits;
    if (slot < 14) return base + this.#reversedTree(NEAR_BITS + base - slot, bits);
    let middle = 0;
    for (let count = bits - 4; count > 0; count--) {
      this.#range >>>= 1;
      const bit = this.#code >= this.#range ? 1 : 0;
      this.#code -= bit * this.#range;
      middle = 2 * middle + bit;
      this.#refill();
    }
    return base + 16 * middle + this.#reversedTree(LAST_BITS, 4);
  }

  #tree(table: number, bits: number): number {
    let node = 1;
    for (let count = 0; count < bits; count++) node = 2 * node + this.#bit(table + node);
    return node - (1 << bits);
  }

  #reversedTree(table: number, bits: number): number {
    let value = 0;
    for (let node = 1, count = 0; count < bits; count++) {
      node = 2 * node + this.#bit(table + node);
      value |= (node & 1) << count;
    }
    return value;
  }

  #bit(index: number): number {
    const odds = this.#odds[index];
    const bound = (this.#range >>> 11) * odds;
    const bit = this.#code < bound ? 0 : 1;
    this.#range = bit ? this.#range - bound : bound;
    this.#code -= bit * bound;
    this.#odds[index] = bit ? odds - (odds >> 5) : odds + ((2048 - odds) >> 5);
    this.#refill();
    return bit;
  }

  #refill(): void {
    if (this.#range >= 2 ** 24) return;
    if (this.#at === this.#input.length) throw invalid();
    this.#range *= 256;
    this.#code = this.#code * 256 + this.#input[this.#at++];
  }
}
