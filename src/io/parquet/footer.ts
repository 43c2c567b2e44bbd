import { Damaged } from '../compression/bytes.ts';
import { ByteCursor } from '../compression/cursor.ts';
import { bytesAt, CHUNK_BYTES, type InputFile } from '../files/input-file.ts';
import { mislabelled } from '../stored/mislabelled.ts';
import { type Element, readElements } from './elements.ts';
import { Struct } from './thrift.ts';

export const MAGIC = 'PAR1';
const ENCRYPTED = 'PARE';

/** The bytes of one column in one row group. */
export interface Chunk {
  readonly start: number;
  readonly end: number;
  readonly codec: number;
  readonly valueCount: number;
}

export interface RowGroup {
  /** Where its first column starts. It belongs to the split that holds this byte. */
  readonly start: number;
  readonly rowCount: number;
  /** Where the footer describes it. */
  readonly at: number;
}

function startOf(details: Struct): number {
  const [data, dictionary] = [details.count(9), details.count(11, 0)];
  // Some writers give 0 for a page that is not there.
  return dictionary > 0 && (dictionary < data || data === 0) ? dictionary : data;
}

/** What a file says of itself. It keeps a few numbers for each row group, and reads the rest when asked. */
export class Footer {
  readonly columns: readonly Element[];
  readonly groups: RowGroup[] = [];
  readonly notes: ReadonlyMap<string, string>;
  /** From where on the file was read. */
  readonly readFrom: number;
  readonly #file: InputFile;
  readonly #bytes: Buffer;
  readonly #start: number;

  constructor(file: InputFile) {
    const { name, size } = file;
    const first = bytesAt(file, 0, Math.min(size, 4)).toString('latin1');
    if (first === ENCRYPTED) throw new Error(`${name} is encrypted, and cannot be read.`);
    if (first !== MAGIC) throw mislabelled(file, 'a Parquet');
    const guess = Math.max(0, size - CHUNK_BYTES);
    const tail = bytesAt(file, guess, size);
    if (size < 12 || tail.toString('latin1', tail.length - 4) !== MAGIC) {
      throw new Error(
        `${name} is cut short, or still being written: it starts as Parquet, but has no footer.`,
      );
    }
    this.#file = file;
    this.#start = size - 8 - tail.readUInt32LE(tail.length - 8);
    if (this.#start < 4) throw new Damaged('its footer is longer than the file');
    this.readFrom = Math.min(guess, this.#start);
    this.#bytes =
      this.#start < guess
        ? bytesAt(file, this.#start, size - 8)
        : tail.subarray(this.#start - guess, -8);
    const input = new ByteCursor(this.#bytes);
    const metadata = new Struct(input, 0, { 4: () => this.#addGroup(input) });
    const rowCount = this.groups.reduce((sum, group) => sum + group.rowCount, 0);
    // Some writers leave the total at 0.
    if (!metadata.has(4) || metadata.count(3) > rowCount)
      throw new Damaged('its row groups have fewer rows than its footer says');
    this.columns = readElements(metadata.structs(2));
    this.notes = new Map(
      metadata.has(5) ? metadata.structs(5).map((pair) => [pair.text(1), pair.text(2, '')]) : [],
    );
  }

  /** `paths` has the name of each column that is wanted, by its index. */
  chunksOf(group: RowGroup, paths: ReadonlyMap<number, string>): Chunk[] {
    const columns = new Struct(new ByteCursor(this.#bytes, group.at)).structs(1);
    return [...paths].map(([index, path]) => {
      const column = columns[index];
      if (!column) throw new Damaged('a row group lacks a column');
      const { name } = this.#file;
      if (column.has(8))
        throw new Error(`${name}: the column ${path} is encrypted. Leave it out with { columns }.`);
      if (column.text(1, '') !== '')
        throw new Error(`${name} only describes other Parquet files. Read those.`);
      const details = column.struct(3);
      const start = startOf(details);
      const end = start + details.count(7);
      if (start < 4 || end > this.#start) throw new Damaged('a column lies outside the file');
      return { start, end, codec: details.count(4), valueCount: details.count(5) };
    });
  }

  #addGroup(input: ByteCursor): void {
    const { at } = input;
    const group = new Struct(input);
    const rowCount = group.count(3);
    if (rowCount === 0) return;
    const column = group.structs(1).find((one) => one.has(3));
    const start = column ? startOf(column.struct(3)) : 0;
    // Splits must take the groups in the footer's order, wherever their bytes lie.
    this.groups.push({ at, rowCount, start: Math.max(start, this.groups.at(-1)?.start ?? 0) });
  }
}
