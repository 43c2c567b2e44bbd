import { UNPACK, type Unpack } from '../compression/blocks.ts';
import { Damaged } from '../compression/bytes.ts';
import { crc32 } from '../compression/crc32.ts';
import { ByteCursor } from '../compression/cursor.ts';
import type { Chunk } from './footer.ts';
import { bitsFor, RunReader } from './runs.ts';
import type { Leaf } from './shapes.ts';
import { Struct } from './thrift.ts';
import { ENCODING, type NextValue, type PageValues, Unsupported } from './values.ts';

export const PAGE = { data: 0, index: 1, dictionary: 2, dataV2: 3 } as const;

/** In the order of Parquet's enum. */
export const CODECS = ['none', 'snappy', 'gzip', 'LZO', 'brotli', 'hadoopLz4', 'zstd', 'lz4'];

/** Goes through the entries of one column of one row group, with one page unpacked at a time. */
export class ColumnReader {
  /** The levels of the next entry. After the last they are -1 and 0. */
  definition = 0;
  repetition = 0;
  readonly #leaf: Leaf;
  readonly #input: ByteCursor;
  readonly #unpack: Unpack;
  readonly #values: PageValues;
  #leftInChunk: number;
  #leftInPage = 0;
  #definitions: RunReader | undefined;
  #repetitions: RunReader | undefined;
  #nextValue: NextValue = () => null;

  constructor(leaf: Leaf, chunk: Chunk, bytes: Buffer, values: PageValues) {
    const codec = CODECS[chunk.codec] ?? `number ${chunk.codec}`;
    if (!Object.hasOwn(UNPACK, codec)) throw new Unsupported(`the codec ${codec}`);
    this.#leaf = leaf;
    this.#input = new ByteCursor(bytes);
    this.#unpack = UNPACK[codec as keyof typeof UNPACK];
    this.#values = values;
    this.#leftInChunk = chunk.valueCount;
    this.#advance();
  }

  /** The next entry's value, or null if it has none. */
  take(): unknown {
    if (this.definition < 0) throw new Damaged('a column has too few values');
    const value = this.definition === this.#leaf.maxDefinition ? this.#nextValue() : null;
    this.#advance();
    return value;
  }

  #advance(): void {
    while (this.#leftInPage === 0) {
      if (this.#leftInChunk === 0) {
        this.definition = -1;
        this.repetition = 0;
        return;
      }
      this.#readPage();
    }
    this.#leftInPage--;
    if (!this.#definitions) return;
    this.definition = this.#definitions.next();
    if (this.#repetitions) this.repetition = this.#repetitions.next();
    if (this.definition > this.#leaf.maxDefinition) throw new Damaged('a level is out of range');
  }

  #unpacked(bytes: Buffer, size: number): Buffer {
    const unpacked = size === 0 ? bytes.subarray(0, 0) : this.#unpack(bytes, size);
    if (unpacked.length !== size) throw new Damaged('a page has the wrong length');
    return unpacked;
  }

  #readPage(): void {
    const header = new Struct(this.#input);
    const [type, size] = [header.count(1), header.count(2)];
    const stored = this.#input.take(header.count(3));
    if (header.has(4) && header.integer(4) !== crc32(stored))
      throw new Damaged("a page's checksum is wrong");
    if (size >= 2 ** 31) throw new Damaged('a page has the wrong length');
    if (type === PAGE.dictionary)
      this.#values.setDictionary(this.#unpacked(stored, size), header.struct(7).count(1));
    else if (type === PAGE.data) {
      const page = header.struct(5);
      const input = new ByteCursor(this.#unpacked(stored, size));
      const levels = (most: number, encoding: number): RunReader | undefined => {
        if (most === 0) return undefined;
        if (encoding !== ENCODING.runs) throw new Unsupported('levels that are only bit-packed');
        return new RunReader(input.take(input.int32()), bitsFor(most));
      };
      this.#repetitions = levels(this.#leaf.maxRepetition, page.count(4));
      this.#definitions = levels(this.#leaf.maxDefinition, page.count(3));
      this.#startValues(input.take(input.left), page.count(2), page.count(1));
    } else if (type === PAGE.dataV2) {
      const page = header.struct(8);
      const input = new ByteCursor(stored);
      const levels = (most: number, bytes: Buffer): RunReader | undefined =>
        most === 0 ? undefined : new RunReader(bytes, bitsFor(most));
      this.#repetitions = levels(this.#leaf.maxRepetition, input.take(page.count(6)));
      this.#definitions = levels(this.#leaf.maxDefinition, input.take(page.count(5)));
      const rest = stored.subarray(input.at);
      const bytes = page.flag(7, true) ? this.#unpacked(rest, Math.max(0, size - input.at)) : rest;
      this.#startValues(bytes, page.count(4), page.count(1));
    } else if (type !== PAGE.index) throw new Unsupported(`pages of type ${type}`);
  }

  #startValues(bytes: Buffer, encoding: number, count: number): void {
    if (count > this.#leftInChunk) throw new Damaged('a column has too many values');
    this.#leftInChunk -= count;
    this.#leftInPage = count;
    // A page of nothing but nulls may have no bytes at all.
    this.#nextValue = this.#values.open(bytes, bytes.length > 0 ? encoding : ENCODING.plain, count);
  }
}
