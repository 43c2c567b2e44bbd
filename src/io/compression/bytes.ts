/** Compressed bytes that cannot be unpacked. Whoever knows the file adds its name. */
export class Damaged extends Error {}

export const cutShort = (): Damaged => new Damaged('it is cut short');

/** Hands out the bytes of chunks in the amounts that a decoder asks for. */
export class ByteReader {
  readonly #chunks: Iterator<Buffer>;
  #chunk: Buffer = Buffer.alloc(0);
  #at = 0;

  constructor(chunks: Iterable<Buffer>) {
    this.#chunks = chunks[Symbol.iterator]();
  }

  isAtEnd(): boolean {
    while (this.#at === this.#chunk.length) {
      const next = this.#chunks.next();
      if (next.done) return true;
      [this.#chunk, this.#at] = [next.value, 0];
    }
    return false;
  }

  byte(): number {
    if (this.isAtEnd()) throw cutShort();
    return this.#chunk[this.#at++];
  }

  bytes(count: number): Buffer {
    const pieces: Buffer[] = [];
    for (let missing = count; missing > 0; ) {
      if (this.isAtEnd()) throw cutShort();
      const piece = this.#chunk.subarray(this.#at, this.#at + missing);
      pieces.push(piece);
      this.#at += piece.length;
      missing -= piece.length;
    }
    return Buffer.concat(pieces);
  }

  close(): void {
    this.#chunks.return?.();
  }
}
