import type { SparkContext } from '../context.ts';
import type { Hooks } from '../engine/local/hooks.ts';
import type { Action, Job } from '../engine/plan/backend.ts';
import type { PlanNode } from '../engine/plan/nodes.ts';
import { handleOf } from '../engine/plan/session.ts';
import { describeThrown } from '../engine/tasks/task-error.ts';
import type { RDD } from '../rdd.ts';
import { CaseRecorder } from '../recording/case-recorder.ts';
import { testedStagesOf } from '../recording/tested-stages.ts';
import { aFunction } from '../support/checks/arguments.ts';
import { alignColumns } from '../support/text/table.ts';
import { counted } from '../support/text/words.ts';
import { escapeControls, formatValue } from '../values/format.ts';
import { ExplainedRun } from '../views/explained-run.ts';
import { paragraphs } from '../views/messages/palette.ts';
import type { Verdict } from '../views/verdicts/stages.ts';
import { tableAsCode } from './code.ts';
import { CollectedArrays } from './collected.ts';
import { type Generator, sourceFor } from './generators.ts';
import { literalsIn } from './literals/collect.ts';
import type { Literal } from './literals/literal.ts';
import type { PipelineOptions, RowsOptions } from './options.ts';
import type { Nudge } from './rounding.ts';
import { rddOf, SandboxBackend, sandbox, sessionIn } from './sandbox.ts';
import { call, type Fault, Misuse, RUN_OPTIONS, rethrowUnlessFault, search } from './search.ts';
import { arbitraryTables, boundsOf, type GuidedTables, type Table } from './tables.ts';
import { Vacuity } from './vacuity.ts';
import { warn } from './warn.ts';
import { wantedBy } from './wrong-subject.ts';

export const PIPELINE_OPTIONS = [
  ...RUN_OPTIONS,
  'minLength',
  'maxLength',
  'allowEmptyStages',
] as const;

const SHOWN_STAGES = 15;
/** An input outgrows its default length for a count in the pipeline of up to this. */
const MOST_COUNTED = 100;

/** What a pipeline gave. */
export interface Output {
  /** The rows of an RDD, or whatever else it returned. */
  readonly value: unknown;
  /** The stage whose rows the value is, in the order that the engine gave them. */
  readonly node?: PlanNode;
  /** Whether those rows are still as the engine gave them, so that their groups have no order. */
  readonly isUntouched?: boolean;
  readonly sc: SparkContext;
  /** What the pipeline gives when it is run again, with each row of each stage passed through `tap`. */
  again(tap: Nudge): unknown;
}

/** Inputs for one search. They take literals from the pipeline, and from the test's own `judges`. */
export function arbitraryInputs(
  method: string,
  pipeline: unknown,
  generators: unknown,
  options: RowsOptions,
  maxPartitions = 4,
  judges: readonly unknown[] = [],
): GuidedTables {
  const { length } = aFunction(method, pipeline);
  if (!Array.isArray(generators) || generators.length < Math.max(1, length)) {
    const given = Array.isArray(generators)
      ? counted(generators.length, 'generator')
      : formatValue(generators);
    throw new TypeError(
      `${method} needs a list with a generator for each of the pipeline's inputs, but got ${given}. ` +
        `The pipeline takes ${counted(Math.max(1, length), 'input')}.`,
    );
  }
  if (length > 0 && generators.length > length && parameterNamesOf(pipeline).length === length)
    warn(
      `${method} got ${counted(generators.length, 'generator')}, but the pipeline takes ${counted(length, 'input')}.`,
    );
  const rows = generators.map((generator: Generator) => sourceFor(method, generator));
  const bounds = boundsOf(method, options, maxPartitions);
  const literals = literalsIn([pipeline, ...judges]);
  const countsIn = (all: readonly Literal[]): unknown[] =>
    all
      .filter(
        ({ value, isTested, isLength }) =>
          isTested &&
          Number.isInteger(value) &&
          (isLength ? 2 : 1) * Number(value) >= bounds.maxLength &&
          Number(value) <= MOST_COUNTED,
      )
      .map(({ value }) => value);
  // The pipeline's own counts only, since a check may rely on the default length.
  const mayStretch = options.maxLength === undefined && countsIn(literals).length > 0;
  const reaches = new Set(mayStretch ? countsIn(literalsIn([pipeline])) : []);
  return arbitraryTables(rows, { ...bounds, reaches }, literals);
}

class CollectingBackend extends SandboxBackend {
  /** Set while the user's pipeline runs. */
  isWatching = true;
  readonly collected = new CollectedArrays();

  override open(action: Action): Job {
    const job = super.open(action);
    if (action.origin.method !== 'collect' || !this.isWatching) return job;
    return {
      run: (task, partitions) => job.run(task, partitions),
      finish: (rows) => {
        this.collected.note(rows as unknown[], action.node);
        job.finish();
      },
    };
  }
}

function run(
  pipeline: unknown,
  tables: readonly Table[],
  sc: SparkContext,
  backend: CollectingBackend,
): Output {
  const value = call('The pipeline', pipeline, ...tables.map((table) => rddOf(sc, table)));
  backend.isWatching = false;
  const node = handleOf(value)?.node;
  const again = (tap: Nudge): unknown => runTapped(pipeline, tables, tap);
  if (node) return { value: (value as RDD<unknown>).collect(), node, isUntouched: true, sc, again };
  if (value === undefined)
    throw new Misuse('The pipeline returned nothing. It must return an RDD or a value.');
  return { value, sc, again, ...backend.collected.originOf(value) };
}

function runTapped(pipeline: unknown, tables: readonly Table[], tap: Nudge): unknown {
  const backend = new CollectingBackend();
  const sc = sandbox(backend);
  const stages = sessionIn(sc).stages.all();
  backend.hooks = {
    *rows(node, _, rows) {
      for (const row of rows) yield tap(stages.indexOf(node), row);
    },
  };
  return run(pipeline, tables, sc, backend).value;
}

function withCases(recorder: CaseRecorder, vacuity: Pick<Hooks, 'rows'> | undefined): Hooks {
  return {
    rows: (node, partition, rows) =>
      recorder.rows(node, partition, vacuity?.rows?.(node, partition, rows) ?? rows),
    expansion: (...args) => recorder.expansion(...args),
    fetch: (...args) => recorder.fetch(...args),
    task: (...args) => recorder.task(...args),
  };
}

/** Runs a pipeline on generated inputs, which learn from the cases that it reaches. */
function runGuiding(
  pipeline: unknown,
  inputs: GuidedTables,
  tables: readonly Table[],
  vacuity?: Vacuity,
): { sc: SparkContext; output?: Output; error?: unknown } {
  const backend = new CollectingBackend();
  const sc = sandbox(backend);
  const stages = sessionIn(sc).stages.all();
  const recorder = inputs.wantsCases(tables) ? new CaseRecorder() : undefined;
  const watch = vacuity?.watch(stages);
  backend.hooks = recorder ? withCases(recorder, watch) : watch;
  try {
    return { sc, output: run(pipeline, tables, sc, backend) };
  } catch (error) {
    if (wantedBy(error) !== 'SparkContext') return { sc, error };
    const message =
      `The pipeline is called with an RDD for each generator, but it takes a SparkContext (${describeThrown(error)}). ` +
      'Pass a function of RDDs, such as (orders) => orders.map(…).';
    return { sc, error: new Misuse(message) };
  } finally {
    if (recorder) inputs.learn(stages, recorder);
  }
}

/**
 * Searches for inputs on which a pipeline fails, or `judge` finds fault with its output. It must not
 * change the inputs. `standard` is the user's check or reference.
 */
export function checkPipeline(
  method: string,
  pipeline: unknown,
  generators: unknown,
  options: PipelineOptions,
  standard: unknown,
  judge: (output: Output, inputs: unknown[][]) => Fault,
): Verdict {
  const vacuity = new Vacuity(method, options.allowEmptyStages);
  const inputs = arbitraryInputs(method, pipeline, generators, options, undefined, [standard]);
  inputs.rehearse = (tables) => runGuiding(pipeline, inputs, tables);
  const faultOf = (tables: readonly Table[]): Fault => {
    const { sc, output, error } = runGuiding(pipeline, inputs, tables, vacuity);
    if (!output) rethrowUnlessFault(error);
    const fault: Fault = output
      ? judge(
          output,
          tables.map((table) => table.flat()),
        )
      : () => `The pipeline threw: ${describeThrown(error)}`;
    return (
      fault &&
      (() => paragraphs(fault(), describeInputs(pipeline, tables), describeStages(sc, output)))
    );
  };
  const isVacuous = (): boolean => vacuity.hasEmptyStage;
  const verdict = search(method, 'the property held', inputs, options, faultOf, isVacuous);
  if (verdict.pass) vacuity.assertNone();
  return verdict;
}

/** None, unless all are plain names. */
function parameterNamesOf(pipeline: unknown): string[] {
  const [, listed, single] = /^[^(=]*\(([\w$,\s]*)\)|^([\w$]+)\s*=>/.exec(String(pipeline)) ?? [];
  return (listed ?? single)?.match(/[\w$]+/g) ?? [];
}

export function describeInputs(pipeline: unknown, tables: readonly Table[]): string {
  const names = parameterNamesOf(pipeline);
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
