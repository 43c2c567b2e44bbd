import { whileWatchingThis } from '../closures/arrow-this.ts';
import type { SparkContext } from '../context.ts';
import { fc } from '../property/fast-check.ts';
import type { PipelineOptions } from '../property/options.ts';
import { arbitraryInputs, describeInputs } from '../property/pipelines.ts';
import { rddOf } from '../property/sandbox.ts';
import { type Fault, search } from '../property/search.ts';
import type { Table } from '../property/tables.ts';
import { Vacuity } from '../property/vacuity.ts';
import type { UserFunction } from '../values/kinds.ts';
import { isThenable } from '../values/promises.ts';
import { runSteps, type Steps } from '../values/steps.ts';
import { type Palette, paragraphs } from '../views/messages/palette.ts';
import type { Verdict } from '../views/verdicts/stages.ts';
import { wording } from './check.ts';
import { type Finding, HazardSearch } from './find.ts';
import { DAYS_LATER, FAR_ZONES, isClockPinned } from './machine.ts';
import { type ClusterOptions, isAllowed } from './options.ts';
import { type Program, stateOf } from './programs.ts';
import { type Schedule, samples } from './schedules.ts';

type Options = ClusterOptions & PipelineOptions;

/** With fewer inputs than this, a few schedules for each would not add up to all. */
const FEWEST_TO_SAMPLE = 30;

/** Checks one pipeline on one generated input after another. */
class InputCheck {
  readonly #pipeline: UserFunction;
  readonly #options: Options;
  readonly #palette: Palette;
  readonly #vacuity: Vacuity;
  readonly #state: ReturnType<typeof stateOf>;
  readonly #errors: unknown[] = [];
  #checked = 0;
  readonly #triesAll: boolean;
  /** Those that showed the last hazard. A smaller input is tried with them first. */
  #telling: Schedule[] | undefined;

  constructor(method: string, pipeline: UserFunction, options: Options, palette: Palette) {
    this.#pipeline = pipeline;
    this.#options = options;
    this.#palette = palette;
    this.#vacuity = new Vacuity(method, options.allowEmptyStages);
    this.#state = stateOf(pipeline);
    const numRuns = options.numRuns ?? fc().readConfigureGlobal().numRuns ?? 100;
    this.#triesAll = options.path !== undefined || numRuns < FEWEST_TO_SAMPLE;
  }

  *faultOf(tables: readonly Table[]): Steps<Fault> {
    const program: Program = {
      run: (sc: SparkContext) => this.#pipeline(...tables.map((table) => rddOf(sc, table))),
      source: this.#pipeline,
      watch: (stages) => this.#vacuity.watch(stages),
      ...this.#state,
    };
    const searching = new HazardSearch(program, this.#options);
    const few = this.#telling ?? (this.#triesAll ? undefined : this.#sampled(this.#checked));
    const isClear = few && !(yield* searching.suspects(few));
    const finding: Finding = isClear ? { runs: 0 } : yield* searching.find();
    // An input on which the pipeline fails everywhere, such as reduce on no rows, shows no cluster bug.
    if ('error' in finding) this.#errors.push(finding.error);
    else this.#checked++;
    if (!finding.hazard) return undefined;
    const { trial, against } = finding.hazard;
    this.#telling = (against ? [trial, against] : [trial])
      .map(({ schedule }) => schedule)
      .filter(({ startsEmpty }) => !startsEmpty);
    const explain = yield* wording(finding.hazard, this.#options, this.#palette);
    return () => paragraphs(explain(), describeInputs(this.#pipeline, tables));
  }

  /** Two schedules that differ in all respects at once. Over many inputs they cover what the full search does. */
  #sampled(round: number): Schedule[] {
    const options = this.#options;
    const [first, second] = samples((options.seed ?? 0) + round);
    // Changing the zone is slow, so every other round does.
    const zone =
      round % 2 || isAllowed('timeZone', options)
        ? undefined
        : FAR_ZONES[(round / 2) % FAR_ZONES.length];
    const isClockFree = !isAllowed('clock', options) && !isClockPinned();
    return [
      first,
      {
        ...second,
        zone,
        daysLater: isClockFree ? DAYS_LATER[round % DAYS_LATER.length] : undefined,
      },
    ];
  }

  get isVacuous(): boolean {
    return this.#vacuity.hasEmptyStage;
  }

  /** Throws if a pass would mean nothing. */
  confirmed(verdict: Verdict): Verdict {
    if (verdict.pass && this.#errors.length > this.#checked) throw this.#errors.at(-1);
    if (verdict.pass) this.#vacuity.assertNone();
    return verdict;
  }
}

/** Gives a promise where the pipeline is async. */
export function checkClusterSafetyFor(
  method: string,
  pipeline: unknown,
  generators: unknown,
  given: Options,
  palette: Palette,
): Verdict | Promise<Verdict> {
  const inputs = arbitraryInputs(method, pipeline, generators, given, 1);
  const options = { ...given, seed: given.seed ?? fc().readConfigureGlobal().seed ?? 0 };
  const check = new InputCheck(method, pipeline as UserFunction, options, palette);
  const searchWith = (faultOf: (tables: Table[], at: number) => Fault): Verdict => {
    let count = 0;
    const claim = 'no schedule changed the result';
    const isVacuous = (): boolean => waiting.size === 0 && check.isVacuous;
    return search(method, claim, inputs, options, (tables) => faultOf(tables, count++), isVacuous);
  };
  // The search cannot wait. So from the first async run on, it only lists its inputs.
  const waiting = new Map<number, () => Fault | PromiseLike<Fault>>();
  const afterWaiting = async (verdict: Verdict): Promise<Verdict> => {
    for (const [position, faultOf] of waiting) {
      const fault = await faultOf();
      if (fault) return searchWith((_, at) => (at === position ? fault : undefined));
    }
    return check.confirmed(verdict);
  };
  return whileWatchingThis(() => {
    const verdict = searchWith((tables, at) => {
      const start = (): Fault | Promise<Fault> => runSteps(check.faultOf(tables));
      const fault = waiting.size > 0 ? undefined : start();
      if (isThenable(fault)) waiting.set(at, () => fault as Promise<Fault>);
      else if (waiting.size > 0) waiting.set(at, start);
      else return fault as Fault;
      return undefined;
    });
    return waiting.size > 0 && verdict.pass ? afterWaiting(verdict) : check.confirmed(verdict);
  });
}
