const P1 = 0x9e3779b185ebca87n;
const P2 = 0xc2b2ae3d27d4eb4fn;
const P3 = 0x165667b19e3779f9n;
const P4 = 0x85ebca77c2b2ae63n;
const P5 = 0x27d4eb2f165667c5n;
const STRIPE = 32;

const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);
const rotate = (value: bigint, bits: bigint): bigint =>
  wrap(value << bits) | (value >> (64n - bits));
const round = (lane: bigint, word: bigint): bigint =>
  wrap(rotate(wrap(lane + wrap(word * P2)), 31n) * P1);

/** The checksum of a zstd frame, which fzstd does not verify. */
export class Xxh64 {
  readonly #lanes = BigUint64Array.of(P1 + P2, P2, 0n, -P1);
  #rest: Buffer = Buffer.alloc(0);
  #length = 0;

  add(more: Buffer): void {
    const bytes = Buffer.concat([this.#rest, more]);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const lanes = this.#lanes;
    const end = bytes.length - (bytes.length % STRIPE);
    for (let at = 0; at < end; at += 8)
      lanes[(at >> 3) & 3] = round(lanes[(at >> 3) & 3], view.getBigUint64(at, true));
    this.#rest = bytes.subarray(end);
    this.#length += more.length;
  }

  low32(): number {
    const [a, b, c, d] = this.#lanes;
    let hash = P5;
    if (this.#length >= STRIPE) {
      hash = wrap(rotate(a, 1n) + rotate(b, 7n) + rotate(c, 12n) + rotate(d, 18n));
      for (const lane of this.#lanes) hash = wrap((hash ^ round(0n, lane)) * P1 + P4);
    }
    hash = wrap(hash + BigInt(this.#length));
    let rest = this.#rest;
    for (; rest.length >= 8; rest = rest.subarray(8))
      hash = wrap(rotate(hash ^ round(0n, rest.readBigUInt64LE()), 27n) * P1 + P4);
    for (; rest.length >= 4; rest = rest.subarray(4))
      hash = wrap(rotate(hash ^ wrap(BigInt(rest.readUInt32LE()) * P1), 23n) * P2 + P3);
    for (const byte of rest) hash = wrap(rotate(hash ^ wrap(BigInt(byte) * P5), 11n) * P1);
    hash = wrap((hash ^ (hash >> 33n)) * P2);
    hash = wrap((hash ^ (hash >> 29n)) * P3);
    return Number(BigInt.asUintN(32, hash ^ (hash >> 32n)));
  }
}
