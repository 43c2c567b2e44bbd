import { distance } from 'fastest-levenshtein';
import { formatValue } from '../../values/format.ts';
import { describeStage, functionNameOf, labelOf } from '../origins/labels.ts';
import type { PlanNode } from './nodes.ts';

/**
 * Names a stage: its label, its method, its function's name, or the function itself. A string may
 * end in `#2` to pick among several, in the order they were created.
 */
export type StageSelector = string | ((...args: never[]) => unknown);

const LISTED_STAGES = 20;

function namesOf(stage: PlanNode): string[] {
  return [labelOf(stage), stage.origin.method, functionNameOf(stage.origin)].filter(Boolean);
}

function inCreationOrder(stages: readonly PlanNode[]): PlanNode[] {
  return stages.toSorted((left, right) => left.id - right.id);
}

/** Whether a selector with no `#` fits a stage. */
export function fits(stage: PlanNode, selector: StageSelector): boolean {
  return typeof selector === 'string'
    ? namesOf(stage).includes(selector)
    : stage.origin.fn === selector;
}

export function assertSelector(selector: unknown): asserts selector is StageSelector {
  if (typeof selector === 'function' || (typeof selector === 'string' && selector !== '')) return;
  throw new TypeError(
    `A stage selector is a label, a method name, a function's name or the function itself, ` +
      `not ${formatValue(selector)}.`,
  );
}

/** Every stage that a selector fits, in order of creation. */
export function stagesMatching(stages: readonly PlanNode[], selector: StageSelector): PlanNode[] {
  assertSelector(selector);
  const matches = stages.filter((stage) => fits(stage, selector));
  const numbered = typeof selector === 'string' && /^(.+)#([1-9]\d*)$/s.exec(selector);
  if (matches.length > 0 || !numbered) return inCreationOrder(matches);
  const position = Number(numbered[2]);
  const candidates = stages.filter((stage) => fits(stage, numbered[1]));
  return inCreationOrder(candidates).slice(position - 1, position);
}

/** The one stage that a selector names. Throws if there is none, or more than one. */
export function selectStage(stages: readonly PlanNode[], selector: StageSelector): PlanNode {
  const matches = stagesMatching(stages, selector);
  if (matches.length === 1) return matches[0];
  if (matches.length === 0) throw unknownStage(stages, selector);
  throw new Error(
    `${matches.length} stages match ${formatValue(selector)}. Pick one of these, or give it a ` +
      `name with setName():\n${listStages(matches, stages)}`,
  );
}

export function unknownStage(stages: readonly PlanNode[], selector: StageSelector): Error {
  const wanted = (typeof selector === 'string' ? selector : selector.name).toLowerCase();
  const nearestFirst = stages
    .map((stage) => ({
      stage,
      gap: Math.min(...namesOf(stage).map((name) => distance(name.toLowerCase(), wanted))),
    }))
    .sort((left, right) => left.gap - right.gap)
    .map(({ stage }) => stage);
  const known =
    stages.length > 0
      ? `The stages, nearest spelling first:\n${listStages(nearestFirst, stages)}`
      : 'There are no stages yet.';
  return new Error(`No stage matches ${formatValue(selector)}. ${known}`);
}

/** For each stage, the selector that picks it among these: its label, numbered if need be. */
export function selectorsOf(stages: readonly PlanNode[]): Map<PlanNode, string> {
  const counts = new Map<string, number>();
  const positions = new Map<PlanNode, number>();
  for (const stage of inCreationOrder(stages)) {
    for (const name of new Set(namesOf(stage))) counts.set(name, (counts.get(name) ?? 0) + 1);
    positions.set(stage, counts.get(labelOf(stage)) as number);
  }
  return new Map(
    stages.map((stage) => {
      const label = labelOf(stage);
      return [stage, counts.get(label) === 1 ? label : `${label}#${positions.get(stage)}`];
    }),
  );
}

function listStages(listed: readonly PlanNode[], all: readonly PlanNode[]): string {
  const selectors = selectorsOf(all);
  const lines = listed
    .slice(0, LISTED_STAGES)
    .map((stage) => `  ${describeStage(stage, selectors.get(stage))}`);
  if (listed.length > LISTED_STAGES) lines.push(`  … ${listed.length - LISTED_STAGES} more`);
  return lines.join('\n');
}
