import { Caches } from '../../engine/local/caches.ts';
import type { Hooks } from '../../engine/local/hooks.ts';
import { LocalJob } from '../../engine/local/job.ts';
import { createNode } from '../../engine/plan/create.ts';
import { type Define, interception } from '../../engine/plan/interception.ts';
import type { PlanNode } from '../../engine/plan/nodes.ts';
import { tableSource } from '../../engine/plan/stages.ts';
import { describeThrown } from '../../engine/tasks/task-error.ts';
import { copy } from '../../values/copy.ts';
import { Mutator } from '../agent/mutator.ts';
import type { Sample, Table } from '../agent/samples.ts';
import { isAt } from '../agent/sites.ts';
import { defineEdited } from '../mutants/apply.ts';
import type { Mutant, Site } from '../mutants/mutation.ts';

export type Outcome =
  | { readonly error: string }
  | {
      /** The rows of each stage that was defined at the site, or the result of the action there. */
      readonly atSite: readonly (readonly unknown[])[];
      readonly last: readonly unknown[];
    };

/** Runs a sample's plan on some inputs, with or without a mutation. No cache or counter is changed. */
export function replay(
  { stages, action, work }: Sample,
  inputs: ReadonlyMap<PlanNode, Table>,
  { site, mutation }: { site: Site } & Partial<Mutant>,
): Outcome {
  const { files } = action.node.marks;
  const define: Define = (body, origin, parents) => createNode(body, origin, parents, { files });
  const twins = new Map<PlanNode, PlanNode>();
  const watched = new Map<PlanNode, unknown[][]>();
  for (const node of stages) {
    const table = inputs.get(node) as unknown[][] | undefined;
    const parents = table ? [] : node.parents.map((parent) => twins.get(parent) as PlanNode);
    const isSite = !table && isAt(node.origin, site);
    const twin =
      (isSite && mutation && defineEdited(mutation.edit, node, node.origin, parents, define)) ||
      define(table ? tableSource(table) : node, node.origin, parents);
    twins.set(node, twin);
    if (isSite) watched.set(twin, []);
  }
  const hooks: Hooks = {
    *rows(node, partition, rows) {
      const partitions = watched.get(node);
      const kept: unknown[] = [];
      for (const row of rows) {
        if (partitions) kept.push(copy(row));
        yield row;
      }
      if (partitions) partitions[partition] = kept;
    },
  };
  const outer = interception.current;
  interception.current = mutation && new Mutator({ site, mutation });
  try {
    const node = twins.get(action.node) as PlanNode;
    const options = { caches: new Caches(), hooks, commit: () => {} };
    const job = new LocalJob({ ...action, node }, options);
    const last = work ? [work(job)] : job.run({ op: 'collect' }).flat();
    const atSite = Array.from(watched.values(), (partitions) => partitions.flat());
    return { atSite: atSite.length > 0 ? atSite : [last], last };
  } catch (error) {
    return { error: describeThrown(error).split('\n')[0] };
  } finally {
    interception.current = outer;
  }
}
