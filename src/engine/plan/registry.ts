import type { PlanNode } from './nodes.ts';

const MAX_STAGES = 25_000;
const MAX_SOURCE_ROWS = 5_000_000;

/**
 * The stages of a context, for selectors aimed at it. Past a limit it lets go of them all, so that
 * a long-lived context stays small and no selector is answered from a partial list.
 */
export class StageRegistry {
  #stages: PlanNode[] | undefined = [];
  #sourceRows = 0;

  add(node: PlanNode): void {
    if (!this.#stages) return;
    this.#stages.push(node);
    if (node.kind === 'source' && node.source.type === 'rows') {
      this.#sourceRows += node.source.cuts.at(-1) ?? 0;
    }
    if (this.#stages.length > MAX_STAGES || this.#sourceRows > MAX_SOURCE_ROWS) {
      this.#stages = undefined;
    }
  }

  all(): readonly PlanNode[] {
    if (this.#stages) return this.#stages;
    throw new RangeError(
      `This context no longer lists its stages: it has built over ${MAX_STAGES} of them, or ` +
        `parallelized over ${MAX_SOURCE_ROWS} rows. Aim at an RDD, or use a new context.`,
    );
  }
}
