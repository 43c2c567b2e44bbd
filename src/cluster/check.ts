import { whileWatchingThis } from '../closures/arrow-this.ts';
import { CapturedState } from '../closures/captured-state.ts';
import type { SparkContext } from '../context.ts';
import { isAsync } from '../engine/local/schedule.ts';
import type { PlanNode } from '../engine/plan/nodes.ts';
import { handleOf } from '../engine/plan/session.ts';
import { tableSource } from '../engine/plan/stages.ts';
import { lineageOf } from '../engine/plan/walk.ts';
import { fc } from '../property/fast-check.ts';
import type { PipelineOptions } from '../property/options.ts';
import { arbitraryInputs, describeInputs } from '../property/pipelines.ts';
import { rddOf, sessionIn } from '../property/sandbox.ts';
import { search } from '../property/search.ts';
import { Vacuity } from '../property/vacuity.ts';
import { RDD } from '../rdd.ts';
import { testedRddOf } from '../recording/tested-stages.ts';
import { badArgument } from '../support/checks/arguments.ts';
import { ExplainedRun } from '../views/explained-run.ts';
import { type Palette, paragraphs } from '../views/messages/palette.ts';
import type { Verdict } from '../views/verdicts/stages.ts';
import { explainHazard } from './explain.ts';
import { HazardSearch } from './find.ts';
import type { ClusterOptions } from './options.ts';
import type { Program } from './trial.ts';

/** Builds an RDD's plan again in another context. An async stage stands for the rows it is ready with. */
function programOfRdd(method: string, rdd: unknown): Program {
  const tested = testedRddOf(method, rdd);
  const stages = lineageOf([tested.node], isAsync).sort((left, right) => left.id - right.id);
  const readyRows = (node: PlanNode): unknown[] => [
    ...new ExplainedRun({ ...tested, node }, [node]).received(node).rows,
  ];
  const bodies = new Map(
    stages.map((node) => [node, isAsync(node) ? tableSource([readyRows(node)]) : node]),
  );
  const run = (sc: SparkContext): unknown => {
    const session = sessionIn(sc);
    const twins = new Map<PlanNode, PlanNode>();
    for (const [node, body] of bodies) {
      const parents =
        body === node ? node.parents.map((parent) => twins.get(parent) as PlanNode) : [];
      const twin = session.define(body, node.origin, parents);
      twins.set(node, twin);
      Object.assign(twin.marks, node.marks);
    }
    return new RDD(sc, session, twins.get(tested.node) as PlanNode);
  };
  return { run, isUsersVariable: () => true };
}

/** What a function captures outlives its runs. Whatever else its tasks capture, it has made itself. */
function usersVariablesOf(fn: object): Program['isUsersVariable'] {
  let names: Set<string> | undefined;
  return ({ name }) => {
    if (!names) {
      const state = new CapturedState();
      state.add({ origin: { method: '', site: {} } }, fn);
      names = new Set([...state.variables.values()].map((variable) => variable.name));
    }
    return names.has(name);
  };
}

export function programOf(method: string, received: unknown, files: Program['files']): Program {
  if (typeof received === 'function')
    return { run: received as Program['run'], isUsersVariable: usersVariablesOf(received), files };
  if (!handleOf(received)?.node)
    throw badArgument(method, 'an RDD, or a function that takes a SparkContext', received);
  if (files)
    throw new TypeError(`${method} takes files only for a function. An RDD has its context's.`);
  return programOfRdd(method, received);
}

export function checkClusterSafety(
  program: Program,
  options: ClusterOptions,
  palette: Palette,
): Verdict {
  const finding = whileWatchingThis(() => new HazardSearch(program, options).find());
  if ('error' in finding) throw finding.error;
  if ('runs' in finding)
    return {
      pass: true,
      explain: () =>
        `Expected a cluster bug, but all ${finding.runs} schedules gave the same result.`,
    };
  return { pass: false, explain: () => explainHazard(program, options, finding.hazard, palette) };
}

export function checkClusterSafetyFor(
  method: string,
  pipeline: unknown,
  generators: unknown,
  options: ClusterOptions & PipelineOptions,
  palette: Palette,
): Verdict {
  const inputs = arbitraryInputs(method, pipeline, generators, options, 1);
  const vacuity = new Vacuity(method, options.allowEmptyStages);
  const isUsersVariable = usersVariablesOf(pipeline as object);
  const seed = options.seed ?? fc().readConfigureGlobal().seed ?? 0;
  const errors: unknown[] = [];
  let checked = 0;
  const verdict = whileWatchingThis(() =>
    search(method, 'no schedule changed the result', inputs, { ...options, seed }, (tables) => {
      const run = (sc: SparkContext): unknown =>
        (pipeline as (...inputs: unknown[]) => unknown)(...tables.map((table) => rddOf(sc, table)));
      const program: Program = {
        run,
        source: pipeline as object,
        isUsersVariable,
        watch: (stages) => vacuity.watch(stages),
      };
      const finding = new HazardSearch(program, { ...options, seed }).find();
      // An input on which the pipeline fails everywhere, such as reduce on no rows, shows no cluster bug.
      if ('error' in finding) errors.push(finding.error);
      else checked++;
      const { hazard } = finding;
      return (
        hazard &&
        (() =>
          paragraphs(
            explainHazard(program, { ...options, seed }, hazard, palette),
            describeInputs(pipeline, tables),
          ))
      );
    }),
  );
  if (verdict.pass && errors.length > checked) throw errors[errors.length - 1];
  if (verdict.pass && options.path === undefined) vacuity.assertNone();
  return verdict;
}
