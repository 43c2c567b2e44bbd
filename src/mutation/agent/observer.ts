import type { Hooks } from '../../engine/local/hooks.ts';
import type { Labelled, Origin } from '../../engine/origins/labels.ts';
import type { Action, Job } from '../../engine/plan/backend.ts';
import type { Define, Interceptor } from '../../engine/plan/interception.ts';
import { layoutOf } from '../../engine/plan/layout.ts';
import type { NodeBody, PlanNode } from '../../engine/plan/nodes.ts';
import { lineageOf } from '../../engine/plan/walk.ts';
import { casesOfAction, casesOfStage } from '../cases.ts';
import { EXPANDS } from '../mutants/apply.ts';
import {
  ADDED_DISTINCT,
  isJudgedAction,
  mutationsOfAction,
  mutationsOfStage,
} from '../mutants/catalogue.ts';
import { hasUniqueRows, opOf } from '../mutants/guarantees.ts';
import type { SiteRecord } from '../protocol.ts';
import { JobWatch } from './job-watch.ts';
import type { Samples } from './samples.ts';
import { noteStage, siteOf } from './sites.ts';
import { addMutations, Tally } from './tally.ts';

const MAY_REPEAT_ROWS = /^(map(Keys|Values)?|flatMap(Values)?|filter|keyBy|keys|values|union)$/;
const IGNORES_REPEATS = /^(distinct|intersection)$/;

/** Notes which tests reach which sites, and what the data does there. */
export class Observer implements Interceptor {
  /** The positions of the tests that are running. */
  readonly running = new Set<number>();
  readonly #tallies = new Map<string, Tally>();
  readonly #samples: Samples | undefined;

  /** Given `samples`, it also notes what is needed to make and to explain mutants. */
  constructor(samples?: Samples) {
    this.#samples = samples;
  }

  records(): SiteRecord[] {
    return Array.from(this.#tallies.values(), (tally) => tally.record());
  }

  define(body: NodeBody, origin: Origin, parents: readonly PlanNode[], define: Define): PlanNode {
    noteStage(origin, parents);
    const node = define(body, origin, parents);
    // The cluster check defines a plan again from its nodes, with sources for some of them.
    const tally = node.kind === 'source' || 'id' in body ? undefined : this.#reach(node);
    if (!tally) return node;
    const op = opOf(node);
    for (const name of casesOfStage(node)) tally.cases.add(name);
    addMutations(tally.mutations, mutationsOfStage(node));
    if (MAY_REPEAT_ROWS.test(op) && !hasUniqueRows(node))
      addMutations(tally.mutations, [ADDED_DISTINCT]);
    if (EXPANDS.test(op)) tally.mostRows ??= 0;
    if (MAY_REPEAT_ROWS.test(op) || IGNORES_REPEATS.test(op)) {
      for (const parent of parents.map((stage) => this.#tallyOf(stage)))
        if (parent?.site.file === tally.site.file) parent.isContinued = true;
    }
    return node;
  }

  action(action: Action, work: (job: Job) => unknown): void {
    const tally = isJudgedAction(action.origin.method) ? this.#reach(action) : undefined;
    if (!tally) return;
    for (const name of casesOfAction(action)) tally.cases.add(name);
    addMutations(tally.mutations, mutationsOfAction(action));
    tally.canMergeAcross = true;
    this.#run(tally);
    this.#samples?.add(action, this.#onlyTest, work);
  }

  hooks(action: Action, own: object | undefined): Hooks {
    // A checkpoint is completed by a second job, with the hooks of the first.
    if (own instanceof JobWatch) return own;
    for (const node of lineageOf([action.node])) {
      const tally = this.#tallyOf(node);
      if (!tally) continue;
      this.#run(tally);
      if (opOf(node) === 'combine') tally.canMergeAcross ||= !isInPlace(node);
    }
    this.#samples?.add(action, this.#onlyTest);
    return new JobWatch(action, own, (stage) => this.#tallyOf(stage), this.#samples);
  }

  get #onlyTest(): number | undefined {
    return this.running.size === 1 ? [...this.running][0] : undefined;
  }

  #tallyOf({ origin }: Labelled): Tally | undefined {
    return this.#tallies.get(siteOf(origin)?.id ?? '');
  }

  #reach(stage: Labelled): Tally | undefined {
    const site = siteOf(stage.origin);
    if (!site) return undefined;
    const tally = this.#tallies.get(site.id) ?? new Tally(site, stage);
    this.#tallies.set(site.id, tally);
    tally.alsoUsedFor(stage);
    for (const test of this.running) tally.tests.add(test);
    return tally;
  }

  #run(tally: Tally): void {
    tally.hasRun = true;
    tally.ranOutside ||= this.running.size === 0;
    for (const test of this.running) tally.tests.add(test);
  }
}

function isInPlace(node: PlanNode): boolean {
  try {
    return layoutOf(node).inPlace === true;
  } catch {
    // A missing file is for the job to report.
    return false;
  }
}
