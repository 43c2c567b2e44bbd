import { Damaged } from './bytes.ts';

/** Unpacks one block to `output` from `start` on. Gives where it ended, or -1 if it is no block. */
function unpackInto(input: Buffer, output: Buffer, start: number): number {
  let at = 0;
  let end = start;
  const lengthFrom = (nibble: number): number => {
    let length = nibble;
    for (let goesOn = nibble === 15; goesOn && at < input.length; at++) {
      length += input[at];
      goesOn = input[at] === 255;
    }
    return length;
  };
  while (at < input.length) {
    const token = input[at++];
    const literals = lengthFrom(token >> 4);
    if (at + literals > input.length || end + literals > output.length) return -1;
    for (const last = at + literals; at < last; ) output[end++] = input[at++];
    if (at === input.length) break;
    const distance = input[at++] | (input[at++] << 8);
    const last = end + lengthFrom(token & 15) + 4;
    if (at > input.length || distance === 0 || distance > end - start || last > output.length)
      return -1;
    for (; end < last; end++) output[end] = output[end - distance];
  }
  return end;
}

export function fromLz4Block(input: Buffer, size: number): Buffer {
  const output = Buffer.allocUnsafe(size);
  if (unpackInto(input, output, 0) !== size) throw new Damaged('its LZ4 data is not valid');
  return output;
}

/** Hadoop puts lengths before its blocks. Other writers gave the same name to a bare block. */
export function fromHadoopLz4(input: Buffer, size: number): Buffer {
  const output = Buffer.allocUnsafe(size);
  let [at, end, promised] = [0, 0, 0];
  while (end >= 0 && end <= promised && at + 4 <= input.length) {
    const length = input.readUInt32BE(at);
    at += 4;
    if (end === promised) promised += length;
    else {
      end = unpackInto(input.subarray(at, at + length), output, end);
      at += length;
    }
  }
  const isFramed = at === input.length && end === size && promised === size;
  return isFramed ? output : fromLz4Block(input, size);
}
