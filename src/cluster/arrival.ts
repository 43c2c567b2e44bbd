import type { Block } from '../engine/operations/blocks.ts';
import type { Task } from '../engine/operations/definitions.ts';
import { pairsOf } from '../engine/operations/shuffle-read.ts';
import type { PlanNode, ShuffleNode } from '../engine/plan/nodes.ts';
import { seededRandom, shuffled } from '../support/random.ts';
import type { Schedule } from './schedules.ts';

/** Spark merges these tasks' results in whatever order they finish. */
const MERGED_ON_ARRIVAL = /^(reduce|aggregate|top|reduceByKeyLocally)$/;
/** These keep rows in a list, which stays in order. The others keep them in a hash table. */
const LISTS_ROWS = /^(sortBy|sortByKey|sortWithinPartitions|partitionBy|repartition)$/;

/** Puts what one run's tasks send in the order in which its schedule has that arrive. */
export class Arrival {
  readonly #schedule: Schedule;
  readonly #random: () => number;

  constructor(schedule: Schedule) {
    this.#schedule = schedule;
    this.#random = seededRandom(Number(schedule.arrival) || 0);
  }

  ofResults(results: unknown[], task: Task): unknown[] {
    return MERGED_ON_ARRIVAL.test(task.op) ? this.#ordered(results) : results;
  }

  ofBlocks(blocks: Block[], node: ShuffleNode, stages: readonly PlanNode[]): Block[] {
    const { arrival, alternates } = this.#schedule;
    const isSpared =
      alternates && stages.filter(({ kind }) => kind === 'shuffle').indexOf(node) % 2 === 0;
    if (arrival === undefined || isSpared) return blocks;
    return this.#ordered(blocks).map((block) => {
      if (LISTS_ROWS.test(node.operation.op)) return block;
      const records = this.#ordered(pairsOf(block));
      return { keys: records.map(([key]) => key), values: records.map(([, value]) => value) };
    });
  }

  #ordered<Item>(items: Item[]): Item[] {
    const { arrival } = this.#schedule;
    if (arrival === undefined) return items;
    return arrival === 'reversed' ? items.toReversed() : shuffled(items, this.#random);
  }
}
