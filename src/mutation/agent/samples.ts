import { isAsync } from '../../engine/local/schedule.ts';
import { batchesOf } from '../../engine/local/sources.ts';
import type { Action, Job } from '../../engine/plan/backend.ts';
import { layoutOf } from '../../engine/plan/layout.ts';
import type { PlanNode } from '../../engine/plan/nodes.ts';
import { lineageOf } from '../../engine/plan/walk.ts';
import { copy } from '../../values/copy.ts';

/** A property test runs a plan hundreds of times. */
const MOST_OF_A_TEST = 24;
const MOST_ROWS = 100_000;
const MOST_KEPT_ROWS = 1_000_000;

export type Table = readonly (readonly unknown[])[];

/** A plan that a test ran, with its data, so that it can be run again once the test is over. */
export interface Sample {
  readonly test: number | undefined;
  readonly action: Action;
  /** The driver's part, for an action that has mutants of its own. */
  readonly work?: (job: Job) => unknown;
  /** Parents first. An async stage counts as an input, since its rows are known. */
  readonly stages: readonly PlanNode[];
  readonly inputs: ReadonlyMap<PlanNode, Table>;
}

type Run = Pick<Sample, 'test' | 'action' | 'work'>;

/** The plans that the tests of one file run. */
export class Samples {
  readonly #runs = new Map<number | undefined, Run[]>();
  /** Rows that may be gone by the end: those of files and of async stages. */
  readonly #seen = new Map<PlanNode, unknown[][]>();
  readonly #wanted = new Set<PlanNode>();
  #keptRows = 0;

  add(action: Action, test: number | undefined, work?: Run['work']): void {
    const runs = this.#runs.get(test) ?? [];
    this.#runs.set(test, runs);
    const isKnown = !work && runs.some((run) => run.action.node === action.node);
    if (isKnown || runs.length >= MOST_OF_A_TEST) return;
    runs.push({ test, action, work });
    for (const node of lineageOf([action.node])) {
      if (isAsync(node)) this.add({ node: node.parents[0], origin: node.origin }, test);
      if (isAsync(node) || (node.kind === 'source' && node.source.type === 'files'))
        this.#wanted.add(node);
    }
  }

  tap(node: PlanNode, partition: number, rows: Iterable<unknown>): Iterable<unknown> {
    const isNew = this.#wanted.has(node) && !this.#seen.get(node)?.[partition];
    return isNew ? this.#keep(node, partition, rows) : rows;
  }

  /** Those whose data is known, without the plans that are only part of another in the same test. */
  all(): Sample[] {
    return [...this.#runs.values()].flatMap((runs) => {
      const plans = runs.map((run) => ({ ...run, stages: lineageOf([run.action.node], isAsync) }));
      const inner = new Set(plans.flatMap(({ stages }) => stages.slice(0, -1)));
      return plans
        .filter(({ action, work }) => work || !inner.has(action.node))
        .flatMap((plan) => {
          const leaves = plan.stages.filter((node) => node.kind === 'source' || isAsync(node));
          const tables = leaves.map((node) => this.#tableOf(node));
          if (tables.includes(undefined)) return [];
          return {
            ...plan,
            inputs: new Map(leaves.map((node, at) => [node, tables[at] as Table])),
          };
        });
    });
  }

  *#keep(node: PlanNode, partition: number, rows: Iterable<unknown>): Iterable<unknown> {
    let kept: unknown[] | undefined = [];
    for (const row of rows) {
      if (kept && (kept.length === MOST_ROWS || this.#keptRows > MOST_KEPT_ROWS)) kept = undefined;
      kept?.push(copy(row));
      yield row;
    }
    if (!kept) return;
    const table = this.#seen.get(node) ?? [];
    table[partition] = kept;
    this.#seen.set(node, table);
    this.#keptRows += kept.length;
  }

  #tableOf(node: PlanNode): Table | undefined {
    let room = MOST_ROWS;
    const read = (partition: number): unknown[] => {
      if (node.kind !== 'source') throw new Error('Its rows were not all read.');
      const batches: unknown[][] = [];
      for (const batch of batchesOf(node.source, partition)) {
        room -= batch.length;
        if (room < 0) throw new RangeError('It has too many rows.');
        batches.push(batch);
      }
      return batches.flat();
    };
    try {
      const seen = this.#seen.get(node);
      return Array.from({ length: layoutOf(node).count }, (_, at) => seen?.[at] ?? read(at));
    } catch {
      // The mutants are tried all the same, and only explained less well.
      return undefined;
    }
  }
}
