import { copyRows } from '../../values/copy.ts';
import { type Block, concatBlocks, partitionOf, scatter } from '../operations/blocks.ts';
import { isTotalSort } from '../operations/definitions.ts';
import type { Cursor } from '../operations/guards.ts';
import { readBlocks } from '../operations/shuffle-read.ts';
import { sortIntoRanges } from '../operations/sort.ts';
import { type Layout, layoutOf } from '../plan/layout.ts';
import type { ShuffleNode } from '../plan/nodes.ts';
import { blame, NO_ROW } from '../tasks/task-error.ts';
import type { Hooks } from './hooks.ts';
import { copiesOf } from './stores.ts';

/** A shuffle as a cluster runs it: takes each input partition's block, and gives each output partition. */
export class Exchange {
  readonly #node: ShuffleNode;
  readonly #layout: Layout;
  readonly #hooks: Hooks | undefined;
  /** Without this, a partition is handed over uncopied and forgotten. */
  readonly #reread: boolean;
  readonly #inboxes = new Map<number, Block[][]>();
  readonly #outputs = new Map<number, unknown[]>();
  #dealt = 0;

  constructor(node: ShuffleNode, reread: boolean, hooks: Hooks | undefined) {
    this.#node = node;
    this.#layout = layoutOf(node);
    this.#reread = reread;
    this.#hooks = hooks;
  }

  /** Takes what one input partition wrote. */
  write(side: number, block: Block, from: number, cursor: Cursor): void {
    for (const [partition, part] of this.#route(block, from, cursor)) {
      const inbox = this.#inboxOf(partition);
      inbox[side].push(part);
      this.#inboxes.set(partition, inbox);
    }
  }

  /** Called once all blocks are written. */
  close(): void {
    const { operation } = this.#node;
    if (!isTotalSort(operation)) return;
    const block = concatBlocks(this.#fetch(0)[0]);
    this.#inboxes.clear();
    const ranges = this.#blaming(0, (cursor) =>
      sortIntoRanges(block, operation.ascending, this.#layout.count, cursor),
    );
    for (const [partition, rows] of ranges.entries()) this.#outputs.set(partition, rows);
  }

  read(partition: number): Iterable<unknown> {
    const { operation } = this.#node;
    // A join's output may be far larger than its input, so it is never kept.
    if (this.#reread && operation.op === 'join') {
      const inbox = this.#fetch(partition).map((blocks) =>
        blocks.map(({ keys, values }) => ({ keys, values: copyRows(values) })),
      );
      return readBlocks(operation, inbox, { row: NO_ROW });
    }
    const rows = this.#outputs.get(partition) ?? this.#reduce(partition);
    this.#inboxes.delete(partition);
    if (!this.#reread) {
      this.#outputs.delete(partition);
      return rows;
    }
    this.#outputs.set(partition, rows as unknown[]);
    return copiesOf(rows as unknown[]);
  }

  #route(block: Block, from: number, cursor: Cursor): Map<number, Block> {
    const { operation, partitionFunc } = this.#node;
    const { count, inPlace } = this.#layout;
    if (isTotalSort(operation)) return new Map([[0, block]]);
    if (inPlace) return new Map([[from, block]]);
    if (operation.op === 'repartition') return scatter(block, () => this.#dealt++ % count, cursor);
    return scatter(block, (key) => partitionOf(key, count, partitionFunc), cursor);
  }

  #reduce(partition: number): Iterable<unknown> {
    const inbox = this.#fetch(partition);
    return this.#blaming(partition, (cursor) => readBlocks(this.#node.operation, inbox, cursor));
  }

  #inboxOf(partition: number): Block[][] {
    return this.#inboxes.get(partition) ?? this.#node.parents.map(() => []);
  }

  #fetch(partition: number): Block[][] {
    return this.#inboxOf(partition).map(
      (blocks) => this.#hooks?.fetch?.(this.#node, blocks) ?? blocks,
    );
  }

  #blaming<Result>(partition: number, work: (cursor: Cursor) => Result): Result {
    const cursor: Cursor = { row: NO_ROW };
    try {
      return work(cursor);
    } catch (error) {
      throw blame(this.#node, partition, cursor.row, error);
    }
  }
}
