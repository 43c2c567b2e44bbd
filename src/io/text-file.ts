import { closeSync, openSync, readSync, statSync } from 'node:fs';
import type { FileSource } from '../plan/nodes.ts';

const CHUNK_BYTES = 64 * 1024;
const LINE_END = /\r\n|\n|\r/;

function* lineBatches(path: string): Iterable<string[]> {
  const file = openSync(path, 'r');
  const decoder = new TextDecoder('utf-8', { fatal: true });
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  let rest = '';
  try {
    for (let size = readSync(file, chunk); size > 0; size = readSync(file, chunk)) {
      const text = rest + decoder.decode(chunk.subarray(0, size), { stream: true });
      // A CR at the end may be half of a CRLF.
      const held = text.endsWith('\r') ? '\r' : '';
      const lines = text.slice(0, text.length - held.length).split(LINE_END);
      rest = lines.pop() + held;
      yield lines;
    }
    rest += decoder.decode();
    if (rest) yield [rest.replace(/\r$/, '')];
  } finally {
    closeSync(file);
  }
}

/** The lines of one UTF-8 file, all in the first partition. */
export function textFileSource(path: string, partitions: number): FileSource {
  return {
    type: 'files',
    partitionCount: () => (statSync(path).size > 0 ? partitions : 0),
    batches: (partition) => (partition === 0 ? lineBatches(path) : []),
    stamp: () => `${statSync(path).size} ${statSync(path).mtimeMs}`,
    locate: (_, index) => `${path}:${index + 1}`,
  };
}
