import { keepSpecimen } from '../../support/specimens.ts';
import { copy } from '../../values/copy.ts';
import type { Block } from './blocks.ts';
import type { ShuffleOperation, SortOperation } from './definitions.ts';
import type { Cursor } from './guards.ts';
import { type Intake, type Isolate, takeIn } from './intake.ts';
import { keyedFor } from './keyed/choose.ts';
import type { Keyed } from './keyed/keyed.ts';
import { Spool } from './spool.ts';

/** The map side of a shuffle: turns one input partition into records. */
export type BlockWriter = Pick<Keyed, 'intake' | 'endPartition' | 'toBlock'>;

/** One record a row. */
class Listing implements BlockWriter {
  readonly #operation: ShuffleOperation;
  readonly #keys = new Spool();
  readonly #values = new Spool();

  constructor(operation: ShuffleOperation) {
    this.#operation = operation;
  }

  intake(): Intake {
    const { op, fn: keyFn } = this.#operation as
      | SortOperation
      | { op: 'repartition'; fn: undefined };
    if (op === 'repartition') return { key: 'none', value: 'row', taker: this };
    if (op === 'sortBy') return { key: 'row', keyFn, value: 'row', taker: this };
    if (op === 'sortByKey') return { key: 'first', keyFn, value: 'row', taker: this };
    return { key: 'first', value: 'second', taker: this };
  }

  take(key: unknown, value: unknown): void {
    this.#keys.push(key);
    this.#values.push(value);
  }

  toBlock(): Block {
    return { keys: this.#keys.toArray(), values: this.#values.toArray() };
  }
}

export function writerFor(operation: ShuffleOperation): BlockWriter {
  return keyedFor(operation, 1) ?? new Listing(operation);
}

/** `pour` feeds a partition to the intake that it is given. */
export function blockFrom(
  writer: BlockWriter,
  cursor: Cursor,
  pour: (intake: Intake) => void,
): Block {
  pour(writer.intake(0));
  writer.endPartition?.(cursor);
  return writer.toBlock();
}

export function writeBlock(
  operation: ShuffleOperation,
  rows: Iterable<unknown>,
  cursor: Cursor,
  isolate: Isolate = copy,
): Block {
  return blockFrom(writerFor(operation), cursor, (intake) => takeIn(intake, rows, cursor, isolate));
}

keepSpecimen(new Listing({ op: 'repartition' }));
