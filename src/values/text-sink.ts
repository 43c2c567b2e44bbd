/** On longer text a call into Node is quicker than a loop. */
const LONGEST_COPIED = 48;

/** Says of each ASCII character whether it is among some. */
export type Characters = Uint8Array;

export const charactersOf = (pattern: RegExp): Characters =>
  Uint8Array.from({ length: 128 }, (_, code) => Number(pattern.test(String.fromCharCode(code))));

const ASCII = charactersOf(/./s);

/** Text that is being written as UTF-8. That takes half the time of joining strings and encoding them. */
export class TextSink {
  length = 0;
  /** How many more bytes than UTF-16 units it has. */
  surplus = 0;
  #bytes: Buffer;

  constructor(room = 256) {
    this.#bytes = Buffer.allocUnsafe(room);
  }

  /** What was written. */
  get written(): Buffer {
    return this.#bytes.subarray(0, this.length);
  }

  toString(): string {
    return this.#bytes.toString('utf8', 0, this.length);
  }

  byte(code: number): void {
    this.#roomFor(1)[this.length++] = code;
  }

  text(text: string): void {
    if (this.textOf(ASCII, text)) return;
    const most = text.length > 4096 ? Buffer.byteLength(text) : 3 * text.length;
    const size = this.#roomFor(most).write(text, this.length, most);
    this.length += size;
    this.surplus += size - text.length;
  }

  /** Writes text if it is short and has no other characters than these. Says whether it did. */
  textOf(characters: Characters, text: string): boolean {
    const count = text.length;
    if (count > LONGEST_COPIED) return false;
    const bytes = this.#roomFor(count);
    const start = this.length;
    for (let at = 0; at < count; at++) {
      const code = text.charCodeAt(at);
      if (code > 127 || characters[code] === 0) return false;
      bytes[start + at] = code;
    }
    this.length = start + count;
    return true;
  }

  /** As `String` gives it. */
  number(value: number): void {
    const size = Math.abs(value);
    const thousandths = Math.round(size * 1000);
    // No two decimals of up to 15 digits are one number, so digits that give it are its shortest.
    if (!(size < 2 ** 31 && thousandths / 1000 === size)) {
      this.text(String(value));
      return;
    }
    const bytes = this.#roomFor(16);
    let end = this.length;
    if (value < 0) bytes[end++] = 0x2d;
    const whole = size | 0;
    for (let rest = whole; rest >= 10; rest = (rest / 10) | 0) end++;
    let at = end++;
    for (let rest = whole; at === end - 1 || rest > 0; rest = (rest / 10) | 0)
      bytes[at--] = 0x30 + (rest % 10);
    let fraction = (thousandths - 1000 * whole) | 0;
    if (fraction > 0) bytes[end++] = 0x2e;
    for (; fraction > 0; fraction = 10 * (fraction % 100))
      bytes[end++] = 0x30 + ((fraction / 100) | 0);
    this.length = end;
  }

  #roomFor(count: number): Buffer {
    if (this.length + count > this.#bytes.length) this.#grow(this.length + count);
    return this.#bytes;
  }

  #grow(least: number): void {
    const larger = Buffer.allocUnsafe(Math.max(least, 2 * this.#bytes.length));
    this.#bytes.copy(larger, 0, 0, this.length);
    this.#bytes = larger;
  }
}
