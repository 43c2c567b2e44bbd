import type { Captured } from '../closures/captured-state.ts';
import { TestSurvey } from '../closures/test-survey.ts';
import type { SparkContext, SparkContextOptions } from '../context.ts';
import type { LocalBackend } from '../engine/local/backend.ts';
import type { Hooks } from '../engine/local/hooks.ts';
import { isAsync, pendingAsyncStages } from '../engine/local/schedule.ts';
import type { PlanNode } from '../engine/plan/nodes.ts';
import { handleOf, type Session } from '../engine/plan/session.ts';
import { tableSource } from '../engine/plan/stages.ts';
import { lineageOf } from '../engine/plan/walk.ts';
import { describeThrown } from '../engine/tasks/task-error.ts';
import type { Job } from '../job.ts';
import { sessionIn } from '../property/sandbox.ts';
import { Misuse } from '../property/search.ts';
import { wantedBy } from '../property/wrong-subject.ts';
import { RDD } from '../rdd.ts';
import { testedRddOf } from '../recording/tested-stages.ts';
import { badArgument } from '../support/checks/arguments.ts';
import { ExplainedRun } from '../views/explained-run.ts';

/** What is checked: code that builds a pipeline in the context it is given, and may run it. */
export interface Program {
  run(sc: SparkContext): unknown;
  /** The user's function, where `run` only calls it. */
  readonly source?: object;
  readonly survey: TestSurvey;
  /** Whether a variable outlives a run of the program. */
  isUsersVariable(variable: Captured): boolean;
  readonly files?: SparkContextOptions['files'];
  watch?(stages: readonly PlanNode[]): Pick<Hooks, 'rows'> | undefined;
}

/** Builds a plan again in another context. A stage for which `rowsFor` gives rows becomes a source of them. */
function replayOf(root: PlanNode, rowsFor?: (node: PlanNode) => unknown[]): Program {
  const standsForRows = (node: PlanNode): boolean => !!rowsFor && isAsync(node);
  const stages = lineageOf([root], standsForRows).sort((left, right) => left.id - right.id);
  const bodies = new Map(
    stages.map((node) => [node, rowsFor && isAsync(node) ? tableSource([rowsFor(node)]) : node]),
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
    return new RDD(sc, session, twins.get(root) as PlanNode);
  };
  return { run, survey: new TestSurvey(), isUsersVariable: () => true };
}

/** What a function captures outlives its runs. Whatever else its tasks capture, it has made itself. */
export function stateOf(fn: object): Pick<Program, 'survey' | 'isUsersVariable'> {
  const survey = new TestSurvey(fn);
  return { survey, isUsersVariable: ({ name }) => survey.outerNames.has(name) };
}

/** A function that fails before it has made an RDD, on a method of one, wanted RDDs and not a context. */
function ofContext(method: string, run: Program['run']): Program['run'] {
  return (sc) => {
    try {
      return run(sc);
    } catch (error) {
      if (wantedBy(error) !== 'RDD' || sessionIn(sc).stages.all().length > 0) throw error;
      throw new Misuse(
        `${method} calls a function with a SparkContext, but this one takes RDDs (${describeThrown(error)}). ` +
          'Use toBeClusterSafeFor([generators]), or call it yourself and pass the RDD that it returns.',
      );
    }
  };
}

/**
 * What to check, in order. An RDD whose async stages are ready is first checked from their rows on,
 * which needs no waiting.
 */
export function programsOf(method: string, received: unknown, files?: Program['files']): Program[] {
  if (typeof received === 'function')
    return [
      {
        run: ofContext(method, received as Program['run']),
        source: received,
        ...stateOf(received),
        files,
      },
    ];
  if (typeof (received as Partial<Job>)?.run === 'function') {
    throw new TypeError(
      `${method} was given a job. Pass a function that runs it: expect((sc) => job.run(sc, args)).`,
    );
  }
  const { node, session } = handleOf(received) ?? {};
  if (!node) throw badArgument(method, 'an RDD, or a function that takes a SparkContext', received);
  if (files)
    throw new TypeError(`${method} takes files only for a function. An RDD has its context's.`);
  const tested = testedRddOf(method, received);
  const { caches } = (session as Session).backend as LocalBackend;
  if (!lineageOf([node]).some(isAsync) || pendingAsyncStages(node, caches).length > 0)
    return [replayOf(node)];
  const readyRows = (stage: PlanNode): unknown[] => [
    ...new ExplainedRun({ ...tested, node: stage }, [stage]).received(stage).rows,
  ];
  return [replayOf(node, readyRows), replayOf(node)];
}
