import type { Origin } from '../origins/labels.ts';
import type { Action } from '../plan/backend.ts';
import { createNode } from '../plan/create.ts';
import type { FileSource, PlanNode } from '../plan/nodes.ts';
import { narrow, uniting } from '../plan/stages.ts';
import { lineageOf } from '../plan/walk.ts';
import type { Caches } from './caches.ts';
import type { Store } from './stores.ts';

/** One save in memory. */
export interface Save {
  readonly action: Action;
  readonly rows: Store;
  /** For each reader, a function that gives the files that it read, once they have been replaced. */
  readonly readers: ReadonlyMap<PlanNode, () => FileSource | undefined>;
}

export function noteSave(action: Action, rows: Store): Save {
  const readers = new Map<PlanNode, () => FileSource | undefined>();
  for (const node of lineageOf([action.node]))
    if (node.kind === 'source' && node.source.type === 'files' && node.source.remember)
      readers.set(node, node.source.remember());
  return { action, rows, readers };
}

/** The stage that was saved. Where a job has overwritten its input, a twin that reads the old one. */
function stageOf({ action, readers }: Save): PlanNode {
  const twins = new Map<PlanNode, PlanNode>();
  for (const node of lineageOf([action.node]).sort((left, right) => left.id - right.id)) {
    const source = readers.get(node)?.();
    if (!source && !node.parents.some((parent) => twins.has(parent))) continue;
    const parents = node.parents.map((parent) => twins.get(parent) ?? parent);
    const body = source ? { kind: 'source' as const, source } : node;
    twins.set(node, createNode(body, node.origin, parents, { ...node.marks }));
  }
  return twins.get(action.node) ?? action.node;
}

const keepAll = (): boolean => true;

/** Whether a stage holds the rows of one save. */
export const isSaved = ({ origin }: PlanNode): boolean => origin.method.startsWith('saveAs');

/**
 * The rows of some saves as a stage. Each is a checkpoint below the stage that was saved, so its rows
 * are those of that run, and a trail still leads back from them.
 */
export function savedStage(saves: readonly Save[], origin: Origin, caches: Caches): PlanNode {
  const stages = saves.map((save) => {
    const marks = { checkpoint: {}, files: save.action.node.marks.files };
    const body = narrow({ op: 'filter', fn: keepAll });
    const node = createNode(body, save.action.origin, [stageOf(save)], marks);
    caches.keep(node, save.rows);
    return node;
  });
  return stages.length === 1
    ? stages[0]
    : createNode(uniting(false), origin, stages, { files: stages[0].marks.files });
}
