import { codecOf } from '../io/compression/codecs.ts';
import { type InputFile, inChunks } from '../io/files/input-file.ts';
import type { SaveNote } from '../io/save/note.ts';
import { HEAD_BYTES } from '../io/text/lines.ts';

/** What comes before a range of a file's bytes, on their way from Spark to a worker. */
export interface Label<Order> {
  readonly name: string;
  readonly size: number;
  readonly folders?: readonly string[];
  readonly note?: SaveNote;
  readonly start: number;
  /** The bytes before this may be read again, and the others once, in order. */
  readonly keptUntil: number;
  /** The file's first bytes in Base64, for a reader that needs them besides its range. */
  readonly head?: string;
  /** What the reader is to do. */
  readonly order: Order;
}

/** The files in a partition's blocks. Each is a label, its bytes, and an empty block. */
export function* sentFiles<Order>(blocks: Iterable<Buffer>): Iterable<[InputFile, Order]> {
  const rest = blocks[Symbol.iterator]();
  for (let next = rest.next(); !next.done; next = rest.next()) {
    const label: Label<Order> = JSON.parse(next.value.toString());
    let isOver = false;
    const pull = (): Buffer | undefined => {
      const block: Buffer | undefined = isOver ? undefined : rest.next().value;
      if (!isOver && !block) throw new Error(`Spark stopped sending ${label.name} midway.`);
      isOver = !block?.length;
      return isOver ? undefined : block;
    };
    yield [sentFile(label, pull), label.order];
    while (pull());
  }
}

function sentFile(label: Label<unknown>, pull: () => Buffer | undefined): InputFile {
  const { name, size, folders, note = {}, keptUntil, head } = label;
  const kept: { readonly at: number; readonly bytes: Buffer }[] = [];
  let received = label.start;
  const blockAt = (position: number): (typeof kept)[number] | undefined => {
    while (position >= received) {
      const bytes = pull();
      if (!bytes) return undefined;
      if ((kept.at(-1)?.at ?? -1) >= keptUntil) kept.pop();
      kept.push({ at: received, bytes });
      received += bytes.length;
    }
    const block = kept.findLast(({ at }) => at <= position);
    if (block && position < block.at + block.bytes.length) return block;
    throw new Error(`Byte ${position} of ${name} is not at hand. This is a fault in rddkit.`);
  };
  return {
    name,
    size,
    folders,
    codec: codecOf(name),
    lacksStart: label.start > 0,
    note: () => note,
    *chunks(start, end) {
      if (head !== undefined && start === 0 && end === HEAD_BYTES) {
        yield Buffer.from(head, 'base64');
        return;
      }
      for (let position = start; position < end; ) {
        const block = blockAt(position);
        if (!block) return;
        const bytes = block.bytes.subarray(position - block.at, end - block.at);
        yield* inChunks(bytes, position);
        position += bytes.length;
      }
    },
  };
}
