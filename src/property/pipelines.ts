import type { SparkContext } from '../context.ts';
import type { Action, Job } from '../engine/plan/backend.ts';
import type { PlanNode } from '../engine/plan/nodes.ts';
import { handleOf } from '../engine/plan/session.ts';
import { describeThrown } from '../engine/tasks/task-error.ts';
import type { RDD } from '../rdd.ts';
import { testedStagesOf } from '../recording/tested-stages.ts';
import { aFunction, badArgument } from '../support/checks/arguments.ts';
import { alignColumns } from '../support/text/table.ts';
import { escapeControls, formatValue } from '../values/format.ts';
import { ExplainedRun } from '../views/explained-run.ts';
import { paragraphs } from '../views/messages/palette.ts';
import type { Verdict } from '../views/verdicts/stages.ts';
import { tableAsCode } from './code.ts';
import { CollectedArrays } from './collected.ts';
import type { Arbitrary } from './fast-check.ts';
import { arbitraryFor, type Generator } from './generators.ts';
import type { PipelineOptions, RowsOptions } from './options.ts';
import type { Nudge } from './rounding.ts';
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
  /** The stage whose rows the value is, in the order that the engine gave them. */
  readonly node?: PlanNode;
  /** Whether those rows are still as the engine gave them, so that their groups have no order. */
  readonly isUntouched?: boolean;
  readonly sc: SparkContext;
  /** What the pipeline gives when it is run again, with each row of each stage passed through `tap`. */
  again(tap: Nudge): unknown;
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

/** Searches for inputs on which a pipeline fails, or `judge` finds fault with its output. It must not change the inputs. */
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
      const backend = new CollectingBackend();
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
          tables.map((table) => table.flat()),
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
