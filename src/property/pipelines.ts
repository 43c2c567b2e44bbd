import type { RowOptions } from '../compare/options.ts';
import { compareRows, type Received } from '../compare/rows.ts';
import type { SparkContext } from '../context.ts';
import type { PlanNode } from '../engine/plan/nodes.ts';
import { handleOf } from '../engine/plan/session.ts';
import { describeThrown } from '../engine/tasks/task-error.ts';
import type { RDD } from '../rdd.ts';
import { groupsOf } from '../recording/groups.ts';
import { isSorted } from '../recording/sort-order.ts';
import { testedStagesOf } from '../recording/tested-stages.ts';
import { aFunction, badArgument } from '../support/checks/arguments.ts';
import { alignColumns } from '../support/text/table.ts';
import { copyRows } from '../values/copy.ts';
import { escapeControls, formatValue } from '../values/format.ts';
import { ExplainedRun } from '../views/explained-run.ts';
import { type Palette, paragraphs } from '../views/messages/palette.ts';
import { describeMismatch, summarize } from '../views/messages/row-mismatch.ts';
import type { CheckContext, Verdict } from '../views/verdicts/stages.ts';
import { asCode, tableAsCode } from './code.ts';
import type { Arbitrary } from './fast-check.ts';
import { arbitraryFor, type Generator } from './generators.ts';
import type { PipelineOptions, RowsOptions } from './options.ts';
import { forgiving, magnitudeOf } from './sameness.ts';
import { rddOf, SandboxBackend, sandbox, sessionIn } from './sandbox.ts';
import { call, type Fault, Misuse, RUN_OPTIONS, rethrowUnlessFault, search } from './search.ts';
import { arbitraryTables, boundsOf, type Table } from './tables.ts';
import { Vacuity } from './vacuity.ts';

export const PIPELINE_OPTIONS = [
  ...RUN_OPTIONS,
  'minLength',
  'maxLength',
  'allowEmptyStages',
] as const;

const SHOWN_STAGES = 15;

/** What a pipeline gave. */
export interface Output {
  /** The rows of an RDD, or whatever else it returned. */
  readonly value: unknown;
  /** The stage whose rows the value is, if it is. */
  readonly node?: PlanNode;
  readonly sc: SparkContext;
}

export function arbitraryInputs(
  method: string,
  pipeline: unknown,
  generators: unknown,
  options: RowsOptions,
  maxPartitions = 4,
): Arbitrary<Table[]> {
  const { length } = aFunction(method, pipeline);
  if (!Array.isArray(generators) || generators.length < Math.max(1, length)) {
    throw badArgument(
      method,
      "a list with a generator for each of the pipeline's inputs",
      generators,
    );
  }
  const rows = generators.map((generator: Generator) => arbitraryFor(method, generator));
  return arbitraryTables(rows, boundsOf(method, options, maxPartitions));
}

function run(
  pipeline: unknown,
  tables: readonly Table[],
  sc: SparkContext,
  backend: SandboxBackend,
): Output {
  const value = call('The pipeline', pipeline, ...tables.map((table) => rddOf(sc, table)));
  const node = handleOf(value)?.node;
  if (node) return { value: (value as RDD<unknown>).collect(), node, sc };
  const action = backend.lastAction;
  if (value === undefined)
    throw new Misuse('The pipeline returned nothing. It must return an RDD or a value.');
  return {
    value,
    node: action?.origin.method === 'collect' && Array.isArray(value) ? action.node : undefined,
    sc,
  };
}

/** Searches for inputs on which a pipeline fails, or `judge` finds fault with its output. */
export function checkPipeline(
  method: string,
  pipeline: unknown,
  generators: unknown,
  options: PipelineOptions,
  judge: (output: Output, inputs: unknown[][]) => Fault,
): Verdict {
  const vacuity = new Vacuity(method, options.allowEmptyStages);
  const verdict = search(
    method,
    'the property held',
    arbitraryInputs(method, pipeline, generators, options),
    options,
    (tables) => {
      const backend = new SandboxBackend();
      const sc = sandbox(backend);
      backend.hooks = vacuity.watch(sessionIn(sc).stages.all());
      let output: Output | undefined;
      let fault: Fault;
      try {
        output = run(pipeline, tables, sc, backend);
      } catch (error) {
        rethrowUnlessFault(error);
        fault = () => `The pipeline threw: ${describeThrown(error)}`;
      }
      if (output)
        fault = judge(
          output,
          tables.map((table) => copyRows(table.flat())),
        );
      return (
        fault &&
        (() => paragraphs(fault?.(), describeInputs(pipeline, tables), describeStages(sc, output)))
      );
    },
  );
  if (verdict.pass && options.path === undefined) vacuity.assertNone();
  return verdict;
}

export function describeInputs(pipeline: unknown, tables: readonly Table[]): string {
  const names =
    /^[^(=]*\(([\w$,\s]*)\)|^([\w$]+)\s*=>/
      .exec(String(pipeline))
      ?.slice(1)
      .join('')
      .match(/[\w$]+/g) ?? [];
  const lines = tables.map(
    (table, at) => `  const ${names[at] ?? `input${at + 1}`} = ${tableAsCode(table)};`,
  );
  return ['The smallest input:', ...lines].join('\n');
}

function describeStages(sc: SparkContext, output: Output | undefined): string {
  const tested = testedStagesOf('toHoldFor', sc);
  const cells: string[][] = [];
  for (const node of tested.stages.filter(({ kind }) => kind !== 'source').slice(-SHOWN_STAGES)) {
    try {
      const run = new ExplainedRun(tested, [node]);
      cells.push([
        `  ${escapeControls(run.nameOf(node))}`,
        formatValue(run.received(node).rows, 160),
      ]);
    } catch {
      // This is the stage that threw, which the message has named already.
      break;
    }
  }
  if (output && !output.node) cells.push(['  result', formatValue(output.value, 160)]);
  return cells.length > 0 ? ['Each stage then gives:', ...alignColumns(cells)].join('\n') : '';
}

/** How a pipeline's output differs from that of a reference over plain arrays. */
export function faultAgainst(
  reference: unknown,
  { value, node, sc }: Output,
  inputs: unknown[][],
  given: RowOptions,
  { palette, equality }: CheckContext,
): Fault {
  const options = forgiving(given, magnitudeOf(inputs));
  let expected: unknown;
  try {
    expected = call('The reference', reference, ...inputs);
  } catch (error) {
    rethrowUnlessFault(error);
    return () => `The reference threw: ${describeThrown(error)}`;
  }
  const isList =
    Array.isArray(value) &&
    typeof expected === 'object' &&
    expected !== null &&
    Symbol.iterator in expected;
  const received: Received = { rows: isList ? value : [value], groups: node && groupsOf(node) };
  const tieGroups =
    node && isSorted(node) ? () => tiesOf(sc, node, (value as unknown[]).length) : undefined;
  const wanted = isList ? [...(expected as Iterable<unknown>)] : [expected];
  const mismatch = compareRows(
    { ...received, tieGroups },
    wanted,
    { ordered: node ? undefined : true, ...options },
    equality,
  );
  return (
    mismatch &&
    (() =>
      isList
        ? describeRowsAgainst(mismatch(), palette)
        : `The pipeline gives ${asCode(value)}, but the reference gives ${asCode(expected)}.`)
  );
}

/** The pipeline may have reshaped the rows that it collected, and then ties are not known. */
function tiesOf(sc: SparkContext, node: PlanNode, length: number): readonly number[] {
  const ties = new ExplainedRun(testedStagesOf('toBeEquivalentTo', sc), [node])
    .received(node)
    .tieGroups?.();
  return ties?.length === length ? ties : Array.from({ length }, (_, at) => at);
}

function describeRowsAgainst(mismatch: Parameters<typeof summarize>[0], palette: Palette): string {
  return paragraphs(
    `The pipeline's rows differ from the reference's.\n${summarize(mismatch)}`,
    describeMismatch(mismatch, palette),
  );
}
