import { labelOf } from '../engine/origins/labels.ts';
import type { PlanNode } from '../engine/plan/nodes.ts';
import { selectorsOf } from '../engine/plan/selectors.ts';
import { handleOf, type Session } from '../engine/plan/session.ts';
import { lineageOf } from '../engine/plan/walk.ts';
import { formatValue } from '../values/format.ts';
import { isThenable } from '../values/promises.ts';

/** What an assertion is aimed at: an RDD and its ancestors, or all stages of a context. */
export interface TestedStages {
  readonly session: Session;
  /** Missing for a context. */
  readonly node?: PlanNode;
  readonly stages: readonly PlanNode[];
}

export interface TestedRdd extends TestedStages {
  readonly node: PlanNode;
}

function notTestable(method: string, wanted: string, value: unknown): TypeError {
  let got = handleOf(value) ? 'a SparkContext' : formatValue(value);
  if (handleOf(value)?.node) got = 'an RDD';
  else if (isThenable(value)) got = 'a promise. Await it first';
  else if (typeof value === 'function')
    got = 'a function. Call it, and pass the RDD that it returns';
  else if (value === undefined)
    got = 'undefined. For a job that ends in a save, pass sc.saved(path)';
  else if (Array.isArray(value)) got = `the array ${got}. Pass the RDD itself, without collect()`;
  return new TypeError(`${method} works on ${wanted}, but received ${got}.`);
}

export function testedStagesOf(method: string, value: unknown): TestedStages {
  const handle = handleOf(value);
  if (!handle) throw notTestable(method, 'an RDD or a SparkContext', value);
  const { session, node } = handle;
  return { session, node, stages: node ? lineageOf([node]) : session.stages.all() };
}

export function testedRddOf(method: string, value: unknown): TestedRdd {
  if (!handleOf(value)?.node) throw notTestable(method, 'an RDD', value);
  return testedStagesOf(method, value) as TestedRdd;
}

/** Names stages by the selectors that would pick them. */
export function namerFor(stages: readonly PlanNode[]): (node: PlanNode) => string {
  let selectors: Map<PlanNode, string> | undefined;
  return (node) => {
    selectors ??= selectorsOf(stages);
    // What `sc.saved` gives is no stage of its context.
    return selectors.get(node) ?? labelOf(node);
  };
}
