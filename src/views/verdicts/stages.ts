import type { RunnerEquality } from '../../compare/equality.ts';
import { refuseUnknownFields } from '../../compare/field-paths.ts';
import type { Difference } from '../../compare/near-misses.ts';
import type { RowOptions } from '../../compare/options.ts';
import { compareRows, type Received, type RowMismatch } from '../../compare/rows.ts';
import { describeStage, withFile } from '../../engine/origins/labels.ts';
import type { PlanNode } from '../../engine/plan/nodes.ts';
import { type StageSelector, selectStage } from '../../engine/plan/selectors.ts';
import { handleOf } from '../../engine/plan/session.ts';
import { lineageOf } from '../../engine/plan/walk.ts';
import { type TestedStages, testedRddOf } from '../../recording/tested-stages.ts';
import { badArgument } from '../../support/checks/arguments.ts';
import { counted } from '../../support/text/words.ts';
import { isObject, kindOf } from '../../values/kinds.ts';
import { ExplainedRun } from '../explained-run.ts';
import { type Palette, paragraphs } from '../messages/palette.ts';
import { describeMismatch, describeRows, summarize } from '../messages/row-mismatch.ts';
import { reportFailure } from '../report/on-failure.ts';

/** Rows, or an RDD of them, that a stage should give. */
export interface Expectation {
  readonly node: PlanNode;
  readonly rows: unknown;
}

/** What the test runner brings to a check. */
export interface CheckContext {
  readonly method: string;
  readonly palette: Palette;
  readonly equality?: RunnerEquality;
}

export interface Verdict {
  readonly pass: boolean;
  /** What is wrong; or, for a pass, what was found to be right. */
  explain(): string;
}

const OTHER_STAGES = 5;

/** Reads an object or Map from selectors to rows. */
export function expectationsOf(
  method: string,
  tested: TestedStages,
  stages: unknown,
): Expectation[] {
  const kind = isObject(stages) && kindOf(stages);
  if (kind !== 'object' && kind !== 'map') {
    throw badArgument(method, 'a selector and rows, or an object from selectors to rows', stages);
  }
  const entries =
    kind === 'map'
      ? [...(stages as Map<StageSelector, unknown>)]
      : Object.entries(stages as object);
  if (entries.length === 0) {
    throw new TypeError(`${method} was given no stage to check, so it could never fail.`);
  }
  return entries.map(([selector, rows]) => ({ node: selectStage(tested.stages, selector), rows }));
}

export function expectedRows(rows: unknown, { method }: CheckContext): Received {
  if (Array.isArray(rows)) return { rows: Array.from(rows) };
  if (!handleOf(rows)?.node) throw badArgument(method, 'an array of rows, or an RDD', rows);
  const other = testedRddOf(method, rows);
  return new ExplainedRun(other, [other.node]).received(other.node);
}

export function checkStages(
  tested: TestedStages,
  expectations: readonly Expectation[],
  options: RowOptions,
  context: CheckContext,
): Verdict {
  const checks = expectations
    .map(({ node, rows }) => ({ node, expected: expectedRows(rows, context) }))
    .sort((left, right) => left.node.id - right.node.id);
  const run = new ExplainedRun(
    tested,
    checks.map(({ node }) => node),
  );
  const wrong = checks.flatMap(({ node, expected }) => {
    const received = run.received(node);
    const groups = received.groups ?? expected.groups;
    const mismatch = compareRows({ ...received, groups }, expected.rows, options, context.equality);
    return mismatch ? [{ node, mismatch }] : [];
  });
  refuseUnknownFields(context.method, options);
  if (wrong.length > 0) {
    const heading = context.method === 'toHaveRows' ? 'Wrong rows in stage' : 'First wrong stage';
    return {
      pass: false,
      explain: () => explainFailure(heading, wrong, run, context.palette),
    };
  }
  const { node } = checks[checks.length - 1];
  const explain = (): string =>
    paragraphs(
      checks.length === 1
        ? `The rows should differ, but all match in stage: ${describeStage(node, run.nameOf(node))}`
        : `Some rows should differ, but all ${counted(checks.length, 'stage')} match. The last is ` +
            describeStage(node, run.nameOf(node)),
      describeRows(run.received(node).rows, context.palette),
    );
  return { pass: true, explain };
}

interface WrongStage {
  readonly node: PlanNode;
  mismatch(): RowMismatch;
}

function explainFailure(
  heading: string,
  [first, ...others]: readonly WrongStage[],
  run: ExplainedRun,
  palette: Palette,
): string {
  const { node } = first;
  const mismatch = first.mismatch();
  const differences = mismatch.kind === 'rows' ? mismatch.differences : [];
  const wrongRow = differences.find((difference) => difference.received);
  const missing = differences.find((difference) => !difference.received)?.expected;
  const summary = summarize(mismatch);
  const wrongRows = differences.flatMap((difference) => difference.received?.index ?? []);
  return paragraphs(
    `${heading}: ${palette.bold(describeStage(node, run.nameOf(node)))}\n${summary}`,
    describeMismatch(mismatch, palette),
    wrongRow && originOf(wrongRow, node, run),
    missing && run.fateOf(node, missing.row, !!wrongRow),
    describeOthers(node, others, run),
    reportFailure(run, {
      node,
      rows: wrongRows,
      others: others.map((other) => other.node),
      explain: (colours) => `${summary}\n\n${describeMismatch(mismatch, colours)}`,
    }),
  );
}

/** The names of the fields, at any depth, in which a row is not as expected. */
function fieldsThatDiffer(received: unknown, expected: unknown): string[] {
  if (received === expected || !isObject(received) || !isObject(expected)) return [];
  // The parts that match have been made the very same.
  return Object.entries(received).flatMap(([name, part]) => {
    const wanted = Reflect.get(expected, name);
    return Object.is(part, wanted) ? [] : [name, ...fieldsThatDiffer(part, wanted)];
  });
}

export function originOf(
  { received, expected, isInStep }: Difference,
  node: PlanNode,
  run: ExplainedRun,
): string {
  const { row, index } = received as Required<Difference>['received'];
  // Of equal rows, only the position can tell which one should have been another.
  const indexes = isInStep ? [index] : run.twinsOf(node, index);
  return run.originOf(node, indexes, fieldsThatDiffer(row, expected?.row));
}

function describeOthers(
  first: PlanNode,
  others: readonly WrongStage[],
  { nameOf }: ExplainedRun,
): string {
  const lines = others.slice(0, OTHER_STAGES).map(({ node, mismatch }) => {
    const where = lineageOf([node]).includes(first) ? ', downstream of it' : '';
    return `Also wrong${where}: ${withFile(node, nameOf(node))}  (${summarize(mismatch())})`;
  });
  if (others.length > OTHER_STAGES)
    lines.push(`… and ${counted(others.length - OTHER_STAGES, 'more stage')}`);
  return lines.join('\n');
}
