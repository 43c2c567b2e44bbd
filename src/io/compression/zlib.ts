import { load } from '../../support/load.ts';
import { cutShort, Damaged } from './bytes.ts';

/** A byte can inflate a thousandfold, so input is fed in small pieces. */
const PIECE_BYTES = 8 * 1024;

/** Inflates as it is read. Node's own zlib can stream only asynchronously. */
function* inflated(chunks: Iterable<Buffer>, windowBits: number): Iterable<Buffer> {
  const { Inflate } = load<typeof import('pako')>('pako');
  const output: Buffer[] = [];
  let inflater: (InstanceType<typeof Inflate> & { ended?: boolean }) | undefined;
  for (const chunk of chunks) {
    for (let at = 0; at < chunk.length; ) {
      // A file may be several streams, one after another, and be padded with zeros.
      if (inflater?.ended && chunk[at] === 0) {
        at++;
        continue;
      }
      if (!inflater || inflater.ended) {
        inflater = new Inflate({ windowBits });
        inflater.onData = (data) => output.push(Buffer.from(data as Uint8Array));
      }
      const piece = chunk.subarray(at, at + PIECE_BYTES);
      inflater.push(piece);
      if (inflater.err) throw new Damaged(inflater.msg || 'it is damaged');
      const { strm } = inflater as unknown as { strm: { avail_in: number } };
      at += piece.length - (inflater.ended ? strm.avail_in : 0);
      yield* output.splice(0);
    }
  }
  if (inflater && !inflater.ended) throw cutShort();
}

export const fromGzip = (chunks: Iterable<Buffer>): Iterable<Buffer> => inflated(chunks, 31);

/** Hadoop's `.deflate` is a zlib stream. */
export const fromDeflate = (chunks: Iterable<Buffer>): Iterable<Buffer> => inflated(chunks, 15);
