const [LF, CR] = [0x0a, 0x0d];

/** Follows bytes, counts their lines, and notes where those from some position on start. */
export class LineStarts {
  /** In the file. The first is that of line `first`, where the bytes begin with line 0. */
  readonly offsets: number[] = [];
  first = 1;
  readonly #from: number;
  #position: number;
  #followsCr = false;

  constructor(start: number, from: number) {
    this.#position = start;
    this.#from = from;
  }

  pass(chunk: Buffer): void {
    let followsCr = this.#followsCr;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (byte === LF) this.#note(this.#position + at + 1);
      else if (followsCr) this.#note(this.#position + at);
      followsCr = byte === CR;
    }
    this.#followsCr = followsCr;
    this.#position += chunk.length;
  }

  /** Where a line starts, if that has been passed and is not before `from`. */
  offsetOf(line: number): number | undefined {
    return line < this.first ? undefined : this.offsets[line - this.first];
  }

  #note(offset: number): void {
    if (offset < this.#from) this.first++;
    else this.offsets.push(offset);
  }
}
