import { copyRows } from '../../values/copy.ts';
import { sortQuickly } from '../fast/sort.ts';
import { type Block, partitionOf, scatter } from '../operations/blocks.ts';
import { isTotalSort } from '../operations/definitions.ts';
import { type Cursor, settled } from '../operations/guards.ts';
import { RunningMerge, readBlocks, sortBlocks } from '../operations/shuffle-read.ts';
import { cutRanges, type SortedRows } from '../operations/sort.ts';
import { type Layout, layoutOf } from '../plan/layout.ts';
import type { ShuffleNode } from '../plan/nodes.ts';
import { blame, NO_ROW } from '../tasks/task-error.ts';
import type { Hooks } from './hooks.ts';
import { copiesOf } from './stores.ts';

/** One shuffle of one job: takes each input partition's block, and gives each output partition. */
export class Exchange {
  readonly #node: ShuffleNode;
  readonly #layout: Layout;
  readonly #hooks: Hooks | undefined;
  /** Without this, a partition is handed over uncopied and forgotten. */
  readonly #reread: boolean;
  readonly #inboxes = new Map<number, Block[][]>();
  readonly #outputs = new Map<number, unknown[]>();
  /** Merging each block as it comes keeps the memory of a combine to one total a key. */
  readonly #totals: RunningMerge | undefined;
  #dealt = 0;

  constructor(node: ShuffleNode, reread: boolean, hooks: Hooks | undefined) {
    this.#node = node;
    this.#layout = layoutOf(node);
    this.#reread = reread;
    this.#hooks = hooks;
    const { operation } = node;
    if (
      operation.op === 'combine' &&
      !this.#layout.inPlace &&
      !node.partitionFunc &&
      !hooks?.fetch
    ) {
      const { mergeCombiners } = operation;
      this.#totals = new RunningMerge((total, more) => settled(mergeCombiners(total, more)));
    }
  }

  /** Takes what one input partition wrote. */
  write(side: number, block: Block, from: number, cursor: Cursor): void {
    if (this.#totals) this.#totals.add(block, cursor);
    else this.#deliver(side, this.#route(block, from, cursor));
  }

  /** Called once all blocks are written. */
  close(isFast: boolean): void {
    const { operation } = this.#node;
    const totals = this.#totals?.block;
    if (totals)
      this.#deliver(
        0,
        this.#blaming(0, (cursor) => this.#route(totals, 0, cursor)),
      );
    if (!isTotalSort(operation)) return;
    const [blocks] = this.#fetch(0);
    const sortPlainly = (cursor: Cursor): SortedRows => {
      const { keys, values } = sortBlocks(operation, blocks, cursor);
      return { rows: values, keyAt: (position) => keys[position] };
    };
    const sorted =
      (isFast && sortQuickly(blocks, operation.ascending)) || this.#blaming(0, sortPlainly);
    this.#inboxes.clear();
    for (const [partition, rows] of cutRanges(sorted, this.#layout.count).entries())
      this.#outputs.set(partition, rows);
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

  #deliver(side: number, blocks: ReadonlyMap<number, Block>): void {
    for (const [partition, block] of blocks) {
      const inbox = this.#inboxOf(partition);
      inbox[side].push(block);
      this.#inboxes.set(partition, inbox);
    }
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
