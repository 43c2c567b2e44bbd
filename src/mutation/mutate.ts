import { shortPath } from '../engine/origins/call-site.ts';
import { escapeControls } from '../values/format.ts';
import { reasonFor } from './marks.ts';
import { idOf, type Mutant } from './mutants/mutation.ts';
import type { Finding, Pass } from './protocol.ts';
import type { TestRuns } from './runners/test-runs.ts';
import type { Stage } from './stages.ts';
import { type Baseline, limitAfter, type Progress } from './survey.ts';
import { FileTrials, type Trial, type Verdict } from './trials.ts';

export type Status = Verdict['status'] | 'unreached' | 'intended';

export interface Judged extends Mutant {
  readonly label: string;
  readonly status: Status;
  /** The failure that killed it, why it is undecided, or the reason in its comment. */
  readonly message?: string;
  readonly finding?: Finding;
  readonly coveredBy: readonly TestId[];
  readonly killedBy?: TestId;
}

export type TestId = readonly [baseline: Baseline, position: number];

const TELLING: readonly Finding['kind'][] = [
  'differs',
  'unsteady',
  'needsChange',
  'same',
  'equivalent',
  'throws',
];

/** Lower is more telling. */
function rankOf(finding: Finding | undefined): number {
  if (!finding) return 2 * TELLING.length;
  return 2 * TELLING.indexOf(finding.kind) + Number('isHidden' in finding && finding.isHidden);
}

/** One mutant, and its trial in each test file that reached it, the likeliest to kill it first. */
class Candidate {
  readonly mutant: Mutant;
  readonly finding: Finding | undefined;
  readonly trials: (readonly [Baseline, Trial])[];
  readonly #stage: Stage;

  constructor(stage: Stage, mutant: Mutant) {
    const findingIn = ({ findings }: Baseline): Finding | undefined => findings.get(idOf(mutant));
    const uses = stage.uses.toSorted(
      ({ baseline: a }, { baseline: b }) =>
        rankOf(findingIn(a)) - rankOf(findingIn(b)) ||
        a.observed.tests.length - b.observed.tests.length,
    );
    this.#stage = stage;
    this.mutant = mutant;
    this.finding = findingIn(uses[0].baseline);
    this.trials = uses.flatMap(({ baseline, record }) => {
      const { tests: all } = baseline.observed;
      const isEverywhere = record.ranOutside || baseline.observed.hasConcurrentTests;
      const tests = (isEverywhere ? [...all.keys()] : record.tests).filter(
        (at) => all[at].state === 'passed',
      );
      const runsAlone = baseline.hasIndependentTests && !isEverywhere;
      const isExpectedToFail = findingIn(baseline)?.kind === 'differs';
      const trial = { mutant, tests, runsAlone, isExpectedToFail };
      return tests.length > 0 ? [[baseline, trial] as const] : [];
    });
  }

  get isWorthMaking(): boolean {
    const { kind } = this.finding ?? {};
    if (kind === 'equivalent') return false;
    return !this.mutant.mutation.needsProof || kind === 'differs' || kind === 'needsChange';
  }

  get isDecided(): boolean {
    return !!this.#first('killed', 'timeout') || this.trials.every(([, { verdict }]) => verdict);
  }

  /** The other files wait for the likeliest, and then all run at once. */
  needs(trial: Trial): boolean {
    const [[, first]] = this.trials;
    return !this.isDecided && (trial === first || first.verdict !== undefined);
  }

  judged(): Judged {
    const { mutant, finding } = this;
    const coveredBy = this.trials.flatMap(([baseline, { tests }]) =>
      tests.map((test): TestId => [baseline, test]),
    );
    const common = { ...mutant, label: this.#stage.label, finding, coveredBy };
    const [baseline, trial] = this.#first('killed', 'timeout') ?? this.#first('undecided') ?? [];
    const verdict = trial?.verdict;
    if (baseline && verdict?.status === 'killed') {
      const killedBy = verdict.test === undefined ? undefined : ([baseline, verdict.test] as const);
      return { ...common, ...verdict, killedBy };
    }
    if (verdict?.status === 'timeout') return { ...common, ...verdict };
    const message = reasonFor(mutant.site, mutant.mutation.name);
    if (message) return { ...common, status: 'intended', message };
    const hasRun = this.trials.length > 0 && this.#stage.uses.some(({ record }) => record.hasRun);
    return { ...common, ...(verdict ?? { status: hasRun ? 'survived' : 'unreached' }) };
  }

  #first(...statuses: Status[]): readonly [Baseline, Trial] | undefined {
    return this.trials.find(([, { verdict }]) => verdict && statuses.includes(verdict.status));
  }
}

function runPasses(
  runs: TestRuns,
  work: readonly (readonly [Baseline, readonly Pass[]])[],
  seen: (pass: Pass) => void,
): ReturnType<TestRuns['run']> {
  const files = Object.fromEntries(
    work.map(([{ file, observed }, passes]) => {
      const { outputs } = observed;
      return [file.key, { passes, outputs, limit: limitAfter(observed) }];
    }),
  );
  return runs.run(
    { findsMutants: true, files, others: [] },
    { files: [...new Set(work.map(([{ file }]) => file.path))], areExact: true },
    {
      limitOf: ({ file }) => files[file.key].limit,
      seen: (entry) => entry.type === 'end' && seen(files[entry.file.key].passes[entry.pass]),
    },
  );
}

/** Tries every mutant of these stages against the tests that reached it. */
export async function mutate(
  runs: TestRuns,
  baselines: readonly Baseline[],
  stages: readonly Stage[],
  progress: Progress,
): Promise<{ mutants: Judged[]; notes: string[] }> {
  const candidates = stages
    .flatMap((stage) =>
      stage.mutations.map((mutation) => new Candidate(stage, { site: stage.site, mutation })),
    )
    .filter(({ isWorthMaking }) => isWorthMaking);
  const files = new Map(baselines.map((baseline) => [baseline, new FileTrials(baseline)]));
  const owners = new Map<Trial, Candidate>();
  for (const candidate of candidates) {
    for (const [baseline, trial] of candidate.trials) {
      files.get(baseline)?.add(trial);
      owners.set(trial, candidate);
    }
  }
  for (;;) {
    const work = [...files]
      .map(
        ([baseline, file]) =>
          [baseline, file.plan((trial) => !!owners.get(trial)?.needs(trial))] as const,
      )
      .filter(([, passes]) => passes.length > 0);
    if (work.length === 0) break;
    const tried = new Set(candidates.flatMap((one) => (one.isDecided ? [one.mutant] : [])));
    const run = await runPasses(runs, work, ({ mutant }) => {
      if (mutant) tried.add(mutant);
      progress(`${tried.size} of ${candidates.length} mutants`, tried.size, candidates.length);
    });
    for (const [{ file }, trials] of files) trials.absorb(run.files.get(file.key), run.wasStopped);
  }
  const notes = [...files]
    .filter(([, { whyCareful }]) => whyCareful)
    .map(
      ([{ file }, { whyCareful }]) =>
        `${shortPath(file.path)} needed a new worker for each mutant, which is slow: ${whyCareful}.`,
    );
  return { mutants: candidates.map((one) => one.judged()), notes: notes.map(escapeControls) };
}
