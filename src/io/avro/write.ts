import { load } from '../../support/load.ts';
import { PACK, type Packing } from '../compression/blocks.ts';
import { crc32 } from '../compression/crc32.ts';
import type { RowWriter } from '../stored/format.ts';
import { asColumns, plain } from '../stored/plain.ts';
import { ByteSink } from '../stored/sink.ts';
import { MAGIC, SYNC_BYTES } from './container.ts';
import { valueWriter, writeSized } from './encode.ts';
import { parseSchema } from './schema.ts';

const BLOCK_BYTES = 64_000;

export class AvroWriter implements RowWriter {
  readonly columnCount = 1;
  readonly #packing: Packing;
  readonly #emit: (bytes: Buffer) => void;
  readonly #block = new ByteSink();
  readonly #write: (row: unknown) => void;
  readonly #sync = load<typeof import('node:crypto')>('node:crypto').randomBytes(SYNC_BYTES);
  #rowCount = 0;

  constructor(schema: string, packing: Packing, emit: (bytes: Buffer) => void) {
    const type = parseSchema(schema);
    const write = valueWriter(type, this.#block);
    this.#write = (row) => write(type.kind === 'record' ? asColumns(row) : plain(row));
    this.#packing = packing;
    this.#emit = emit;
    const header = new ByteSink();
    header.bytes(MAGIC);
    header.zigzag(2);
    for (const text of ['avro.schema', schema, 'avro.codec', packing === 'none' ? 'null' : packing])
      writeSized(text, header);
    header.byte(0);
    header.bytes(this.#sync);
    emit(header.written);
  }

  get held(): number {
    return this.#block.length;
  }

  add(row: unknown): void {
    this.#write(row);
    this.#rowCount++;
    if (this.held >= BLOCK_BYTES) this.flush();
  }

  flush(): void {
    if (this.#rowCount === 0) return;
    const { written } = this.#block;
    const packed = PACK[this.#packing](written);
    const checksum = Buffer.alloc(this.#packing === 'snappy' ? 4 : 0);
    if (checksum.length > 0) checksum.writeInt32BE(crc32(written));
    const head = new ByteSink();
    head.zigzag(this.#rowCount);
    head.zigzag(packed.length + checksum.length);
    this.#emit(Buffer.concat([head.written, packed, checksum, this.#sync]));
    [this.#block.length, this.#rowCount] = [0, 0];
  }

  close(): void {
    this.flush();
  }
}
