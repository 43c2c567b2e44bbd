import { readExactly, writeAll } from '../support/pipes.ts';

/** The first number of a frame that is not data. bridge/rddkit_tasks.py has the same. */
export const BEGIN = -1;
export const BLOB = -2;
export const NEXT = -3;
export const END = -4;
export const UPDATES = -5;
export const FAILURE = -6;

/** For data, `first` is the destination going out and the input coming in, and `second` the bucket. */
export interface Frame {
  readonly first: number;
  readonly second: number;
  readonly payload: Buffer;
}

const HEADER_BYTES = 12;

/** The pipes to the Python process that started this one. If that is gone, this one ends too. */
export class Channel {
  readonly #input: number;
  readonly #output: number;

  constructor(input: number, output: number) {
    this.#input = input;
    this.#output = output;
  }

  send(first: number, second: number, payload: string | Uint8Array = ''): void {
    const bytes = typeof payload === 'string' ? Buffer.from(payload) : payload;
    const header = Buffer.allocUnsafe(HEADER_BYTES);
    header.writeUInt32BE(bytes.length, 0);
    header.writeInt32BE(first, 4);
    header.writeInt32BE(second, 8);
    try {
      writeAll(this.#output, header);
      writeAll(this.#output, bytes);
    } catch {
      process.exit(1);
    }
  }

  receive(): Frame {
    const header = readExactly(this.#input, HEADER_BYTES);
    const payload = header && readExactly(this.#input, header.readUInt32BE(0));
    if (!header || !payload) process.exit(1);
    return { first: header.readInt32BE(4), second: header.readInt32BE(8), payload };
  }
}
