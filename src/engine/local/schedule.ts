import { isAsyncStep } from '../operations/definitions.ts';
import { describeStage } from '../origins/labels.ts';
import { layoutOf } from '../plan/layout.ts';
import type { PlanNode } from '../plan/nodes.ts';
import { lineageOf } from '../plan/walk.ts';
import type { Caches } from './caches.ts';

/** Stages pull rows from each other on the call stack, so a longer chain is computed in pieces. */
const MAX_CHAIN = 200;

/** Work that must be done for a whole stage before anything downstream of it can be read. */
export interface Preparation {
  readonly node: PlanNode;
  readonly work: 'shuffle' | 'hold' | 'count' | 'await';
  /** Whether a partition of the result may be read more than once. */
  readonly reread: boolean;
}

export function isAsync(node: PlanNode): boolean {
  return node.kind === 'narrow' && isAsyncStep(node.step);
}

export function notReady(node: PlanNode): Error {
  return new Error(
    `This RDD has an async stage that has not run: ${describeStage(node)}\n` +
      'Use `await rdd.ready()` first, or collectAsync() or foreachPartitionAsync().',
  );
}

export function isCached(node: PlanNode, caches: Caches): boolean {
  const { storageLevel, checkpoint } = node.marks;
  return (
    (storageLevel !== undefined || checkpoint !== undefined || isAsync(node)) &&
    caches.holdsAll(node, layoutOf(node).count)
  );
}

/** The stages that the roots still depend on, parents first. A fully cached stage needs no others. */
export function neededStages(roots: readonly PlanNode[], caches: Caches): PlanNode[] {
  return lineageOf(roots, (node) => isCached(node, caches));
}

export function pendingAsyncStages(root: PlanNode, caches: Caches): PlanNode[] {
  return neededStages([root], caches).filter((node) => isAsync(node) && !isCached(node, caches));
}

/** What to prepare before the roots can be read, in order. */
export function schedule(
  needed: readonly PlanNode[],
  roots: readonly PlanNode[],
  caches: Caches,
  rereadsRoots: boolean,
): Preparation[] {
  const stages = needed.filter((node) => !isCached(node, caches));
  const chains = new Map<PlanNode, number>();
  const works = new Map<PlanNode, Preparation['work'][]>();
  for (const node of stages) {
    let chain = 0;
    for (const parent of node.parents) chain = Math.max(chain, (chains.get(parent) ?? 0) + 1);
    const work: Preparation['work'][] = [];
    if (node.kind === 'narrow' && node.step.op === 'zipWithIndex') work.push('count');
    if (node.kind === 'shuffle') work.push('shuffle');
    else if (isAsync(node)) work.push('await');
    else if (chain >= MAX_CHAIN) work.push('hold');
    else chains.set(node, chain);
    if (work.length > 0) works.set(node, work);
  }
  if (works.size === 0) return [];

  const reads = new Map(roots.map((root) => [root, rereadsRoots ? 2 : 1]));
  for (const node of stages.toReversed()) {
    const readsTwice =
      works.get(node)?.includes('count') || (node.kind === 'zip' && node.pairing === 'cartesian');
    const own = chains.has(node) ? (reads.get(node) as number) : 1;
    for (const parent of node.parents) {
      reads.set(parent, Math.min(2, (reads.get(parent) ?? 0) + (readsTwice ? 2 : own)));
    }
  }
  return [...works].flatMap(([node, list]) =>
    list.map((work) => ({ node, work, reread: reads.get(node) !== 1 })),
  );
}
