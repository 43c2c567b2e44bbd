import { load } from '../../support/load.ts';

/** A byte can inflate a thousandfold, so input is fed in small pieces. */
const PIECE_BYTES = 8 * 1024;

/** Inflates as it is read. Node's own zlib can stream only asynchronously. */
export function* gunzipped(name: string, chunks: Iterable<Buffer>): Iterable<Buffer> {
  const { Inflate } = load<typeof import('pako')>('pako');
  const output: Buffer[] = [];
  let inflater: (InstanceType<typeof Inflate> & { ended?: boolean }) | undefined;
  for (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
      // A gzip file may be several, one after another.
      if (!inflater || inflater.ended) {
        inflater = new Inflate({ windowBits: 31 });
        inflater.onData = (data) => output.push(Buffer.from(data as Uint8Array));
      }
      inflater.push(chunk.subarray(at, at + PIECE_BYTES));
      if (inflater.err)
        throw new Error(`${name} is not valid gzip: ${inflater.msg || 'it is damaged'}.`);
      yield* output.splice(0);
    }
  }
  if (inflater && !inflater.ended) throw new Error(`${name} is not valid gzip: it is cut short.`);
}
