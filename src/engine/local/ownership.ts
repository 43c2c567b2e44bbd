import { copy } from '../../values/copy.ts';
import { type Sketch, sketch } from '../fast/sketch.ts';
import type { PlanNode } from '../plan/nodes.ts';
import type { Prepared } from './reader.ts';

const PASSES_ROWS_ON: ReadonlySet<string> = new Set([
  'filter',
  'keys',
  'values',
  'sample',
  'sampleByKey',
  'randomSplit',
  'zipWithIndex',
  'zipWithUniqueId',
]);

/**
 * Whether a stage's rows are the engine's own copies, each handed out once, so that a shuffle or
 * an action may keep them without copying. What a user's function returned may be held elsewhere.
 */
export function hasOwnRows(stage: PlanNode, prepared: ReadonlyMap<PlanNode, Prepared>): boolean {
  let node = stage;
  while (node.kind === 'narrow' && PASSES_ROWS_ON.has(node.step.op)) node = node.parents[0];
  if (node.kind !== 'shuffle') return node.kind === 'source';
  const { op } = node.operation;
  return op === 'join'
    ? prepared.get(node)?.sharedSides?.includes(true) === false
    : op !== 'combine';
}

/** Whether a user's function has had rows that count as the engine's own, and so may have kept them. */
export function wereLent(stage: PlanNode, prepared: ReadonlyMap<PlanNode, Prepared>): boolean {
  let node = stage;
  for (; node.kind === 'narrow' && PASSES_ROWS_ON.has(node.step.op); node = node.parents[0])
    if (node.step.op === 'filter') return true;
  // A schema may put an object of its own into every row, such as a default.
  if (node.kind === 'source')
    return node.source.type === 'files' && !!node.source.usersCode?.length;
  return prepared.get(node)?.wereLent === true;
}

/** What a generated loop can be sure of, part by part. */
export function sketchOfRows(stage: PlanNode, prepared: ReadonlyMap<PlanNode, Prepared>): Sketch {
  const { storageLevel: level, checkpoint } = stage.marks;
  if (checkpoint || level?.useMemory || level?.useDisk) return sketch('own');
  if (wereLent(stage, prepared)) return sketch('unknown');
  if (stage.kind === 'source' && stage.source.type === 'files') return sketch('data');
  const sharedSides = prepared.get(stage)?.sharedSides;
  if (sharedSides) {
    const sides = sharedSides.map((isShared) => sketch(isShared ? 'unknown' : 'own'));
    return sketch('tuple', sketch('own'), sketch('tuple', ...sides));
  }
  if (stage.kind === 'shuffle' && stage.operation.op === 'combine')
    return sketch('tuple', sketch('own'), sketch('unknown'));
  return sketch(hasOwnRows(stage, prepared) ? 'own' : 'unknown');
}

const uncopied = (row: unknown): unknown => row;

export function isolationFor(ownsRows: boolean): (row: unknown) => unknown {
  return ownsRows ? uncopied : copy;
}
