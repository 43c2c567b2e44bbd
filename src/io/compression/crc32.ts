import { load } from '../../support/load.ts';

let table: Int32Array | undefined;

function makeTable(): Int32Array {
  return Int32Array.from({ length: 256 }, (_, byte) => {
    let sum = byte;
    for (let bit = 0; bit < 8; bit++) sum = sum & 1 ? 0xedb88320 ^ (sum >>> 1) : sum >>> 1;
    return sum;
  });
}

/** As a signed number. Node's zlib has this only from 20.15 on. */
export function crc32(bytes: Uint8Array): number {
  const zlib = load<{ crc32?(bytes: Uint8Array): number }>('node:zlib');
  if (zlib.crc32 && bytes.length > 0) return zlib.crc32(bytes) | 0;
  table ??= makeTable();
  let sum = -1;
  for (let at = 0; at < bytes.length; at++) sum = table[(sum ^ bytes[at]) & 255] ^ (sum >>> 8);
  return ~sum;
}
