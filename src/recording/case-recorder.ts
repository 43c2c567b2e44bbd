import type { Hooks } from '../engine/local/hooks.ts';
import type { Block } from '../engine/operations/blocks.ts';
import type { PlanNode, ShuffleNode } from '../engine/plan/nodes.ts';
import { KeyIndex } from '../values/key-index.ts';
import { isPair } from '../values/kinds.ts';
import { casesOf, type DataflowCase } from './dataflow-cases.ts';

/** For one side of a shuffle: by the number of each key, its rows in each partition that had any. */
type Tally = (number[] | undefined)[];

type Listener = (node: PlanNode, reached: DataflowCase) => void;

/** A key that cannot be one is for the stage to report, so here it just gets no number. */
function numberOf(key: unknown, keys: KeyIndex): number {
  try {
    return keys.add(key);
  } catch {
    return -1;
  }
}

function* casesAmong(node: ShuffleNode, [left, right]: readonly Tally[]): Iterable<DataflowCase> {
  const { op } = node.operation;
  const total = (counts: number[] = []): number => counts.reduce((sum, count) => sum + count, 0);
  for (let key = 0; key < Math.max(left.length, right?.length ?? 0); key++) {
    const [rows, others] = [total(left[key]), total(right?.[key])];
    if (right && rows > 0 && others > 0) {
      yield 'matches a key';
      if (rows > 1) yield 'matches a key that repeats on the left';
      if (others > 1) yield 'matches a key that repeats on the right';
    } else if (right) yield rows > 0 ? 'has a key on the left only' : 'has a key on the right only';
    else if (op === 'sortBy' || op === 'sortByKey') {
      if (key > 0) yield 'orders different keys';
      if (rows > 1) yield 'has a tie';
    } else if (rows === 1) yield 'has a lone row';
    else if (op === 'distinct') yield 'removes a duplicate';
    else {
      if (left[key]?.some((count) => count > 1)) yield 'merges within a partition';
      if (left[key]?.length !== 1) yield 'merges across partitions';
    }
  }
}

/** Notes the dataflow cases that runs reach. It changes no row, and calls no function of the user's. */
export class CaseRecorder implements Hooks {
  readonly #reached = new Map<PlanNode, Set<DataflowCase>>();
  /** The number of rows in each partition that was read to its end. */
  readonly #counts = new Map<PlanNode, number[]>();
  /** The keys that a reducer has merged before the shuffle, which sends one total for each. */
  readonly #merged = new Map<PlanNode, KeyIndex>();
  /** The sides that one partition of a shuffle has fetched so far. */
  #fetching = { keys: new KeyIndex(), sides: [] as Tally[] };
  #consumer: Partial<ShuffleNode> | undefined;
  readonly #listener: Listener | undefined;

  constructor(listener?: Listener) {
    this.#listener = listener;
  }

  reachedBy(node: PlanNode): ReadonlySet<DataflowCase> {
    return this.#reached.get(node) ?? new Set();
  }

  task<Result>(consumer: object, _partition: number, work: () => Result): Result {
    this.#consumer = consumer;
    return work();
  }

  *rows(node: PlanNode, partition: number, rows: Iterable<unknown>): Iterable<unknown> {
    const consumer = this.#consumer as ShuffleNode | undefined;
    const isReduced = consumer?.operation?.op === 'combine' && consumer.parents[0] === node;
    const keys = isReduced ? new KeyIndex() : undefined;
    const isFilter = node.kind === 'narrow' && node.step.op === 'filter';
    let count = 0;
    for (const row of rows) {
      if (count++ === 0 && isFilter) this.#reach(node, 'keeps a row');
      if (keys && isPair(row)) this.#noteKey(consumer as ShuffleNode, keys, row[0]);
      yield row;
    }
    const counts = this.#counts.get(node) ?? [];
    counts[partition] = count;
    this.#counts.set(node, counts);
    if (isFilter && count < (this.#counts.get(node.parents[0])?.[partition] ?? 0))
      this.#reach(node, 'drops a row');
  }

  *expansion(node: PlanNode, _partition: number, items: Iterable<unknown>): Iterable<unknown> {
    const hasCases = casesOf(node).length > 0;
    let count = 0;
    for (const item of items) {
      if (++count === 2 && hasCases) this.#reach(node, 'gives several rows');
      yield item;
    }
    if (count < 2 && hasCases) this.#reach(node, count === 0 ? 'gives no rows' : 'gives one row');
  }

  fetch(node: ShuffleNode, blocks: Block[]): Block[] {
    if (casesOf(node).length === 0) return blocks;
    const { keys, sides } = this.#fetching;
    const tally: Tally = [];
    for (const block of blocks) {
      for (const [at, key] of block.keys.entries()) {
        const number = numberOf(key, keys);
        tally[number] ??= [];
        tally[number].push(this.#rowsIn(node, key, block.values[at]));
      }
    }
    if (sides.push(tally) < node.parents.length) return blocks;
    this.#fetching = { keys: new KeyIndex(), sides: [] };
    for (const reached of casesAmong(node, sides)) this.#reach(node, reached);
    return blocks;
  }

  #noteKey(node: ShuffleNode, keys: KeyIndex, key: unknown): void {
    const known = keys.keys.length;
    if (numberOf(key, keys) >= known) return;
    if (!this.#merged.has(node)) this.#merged.set(node, new KeyIndex());
    numberOf(key, this.#merged.get(node) as KeyIndex);
  }

  /** How many rows a record stands for. For a reducer's total, 2 means several. */
  #rowsIn(node: ShuffleNode, key: unknown, value: unknown): number {
    const { op } = node.operation;
    if (op === 'combine') return (this.#merged.get(node)?.find(key) ?? -1) < 0 ? 1 : 2;
    if (op === 'sortBy' || op === 'sortByKey') return 1;
    return Array.isArray(value) ? value.length : (value as number);
  }

  #reach(node: PlanNode, reached: DataflowCase): void {
    const cases = this.#reached.get(node) ?? new Set();
    this.#reached.set(node, cases.add(reached));
    this.#listener?.(node, reached);
  }
}
