import { createContext, Script } from 'node:vm';
import type { UserFunction } from '../../engine/operations/definitions.ts';
import { interception } from '../../engine/plan/interception.ts';
import { unobserved } from '../../recording/dry-run.ts';
import { isSorted } from '../../recording/sort-order.ts';
import type { Sample } from '../agent/samples.ts';
import { isAt } from '../agent/sites.ts';
import { idOf, type Mutant, type Site } from '../mutants/mutation.ts';
import type { Finding, PassResult } from '../protocol.ts';
import { type Change, changesTo } from './changes.ts';
import { differenceOf } from './difference.ts';
import { type Outcome, replay } from './replay.ts';

// Runs each mutant on the tests' own data, with no assertions, to say why it might survive. The work
// is limited by rows and not by time, so that a busy machine finds the same.

/** The first few samples are searched deeply, and the others only for the plainest changes. */
const DEEP_SAMPLES = 3;
const DEEP_CHANGES = 180;
const SHALLOW_CHANGES = 60;
const ROWS_COMPARED = 200_000;
const ROWS_SEARCHED = 150_000;
/** Once a change shows at the stage, this many more are tried for one that shows at the end too. */
const CHANGES_FOR_BETTER = 24;

const clock = process.hrtime.bigint;
const runWork = new Script('work()');
const context = createContext({});

/** Nothing, for work that does not end in time. */
function limited<Result>(milliseconds: number, work: () => Result): Result | undefined {
  const outer = interception.current;
  context.work = work;
  try {
    // Work that is cut short skips its `finally` blocks, so the task that it was in is ended here.
    return unobserved(() => runWork.runInContext(context, { timeout: Math.ceil(milliseconds) }));
  } catch {
    return undefined;
  } finally {
    interception.current = outer;
  }
}

const sizeOf = ({ inputs }: Sample): number =>
  [...inputs.values()].flat().reduce((sum, rows) => sum + rows.length, 1);

type Shown = Extract<Finding, { difference: unknown }>;
type Evidence = Pick<Shown, 'difference' | 'isOrderOnly' | 'isHidden'>;

/** One plan with its data, as it is or changed. What the original gives is kept for the next mutant. */
class Experiment {
  readonly sample: Sample;
  readonly change: Change | undefined;
  readonly #site: Site;
  #original: { outcome: Outcome | undefined; milliseconds: number } | undefined;

  constructor(site: Site, sample: Sample, change?: Change) {
    this.#site = site;
    this.sample = sample;
    this.change = change;
  }

  /** What the original threw, once it has been compared with something. */
  get error(): string | undefined {
    const outcome = this.#original?.outcome;
    return outcome && 'error' in outcome ? outcome.error : undefined;
  }

  /** `unknown` where the original fails on this data, and `unsteady` where its own rows vary. */
  compare(mutant: Mutant): Evidence | 'same' | 'unknown' | 'unsteady' | 'endless' {
    const { sample, change } = this;
    const inputs = new Map(sample.inputs);
    if (change) inputs.set(change.input, change.table());
    if (!this.#original) {
      const startedAt = clock();
      const outcome = limited(20_000, () => replay(sample, inputs, { site: this.#site }));
      this.#original = { outcome, milliseconds: Number(clock() - startedAt) / 1e6 };
    }
    const { outcome: original, milliseconds } = this.#original;
    if (!original || 'error' in original) return 'unknown';
    const mutated = limited(1500 + 20 * milliseconds, () => replay(sample, inputs, mutant));
    if (!mutated) return 'endless';
    const { family, needsProof, edit } = mutant.mutation;
    if ('error' in mutated) {
      // Such as stages that cannot be swapped, which no one could have written.
      if (needsProof) return 'unknown';
      return { difference: [`+ ${mutated.error}`], isOrderOnly: false, isHidden: false };
    }
    const atSite = original.atSite
      .map((rows, at) => differenceOf(rows, mutated.atSite[at], family === 'sort'))
      .find(Boolean);
    if (!atSite) return 'same';
    // Run after the mutant, so that a clock which ticked before that one has ticked before this.
    const again = limited(20_000, () => replay(sample, inputs, { site: this.#site }));
    const isSteady =
      again &&
      !('error' in again) &&
      original.atSite.every((rows, at) => !differenceOf(rows, again.atSite[at], family === 'sort'));
    if (!isSteady) return 'unsteady';
    const isOrdered = family === 'sort' || isSorted(sample.action.node);
    const isHidden = !differenceOf(original.last, mutated.last, isOrdered);
    // Before a reducer such as `max`, repeated rows can never count.
    if (isHidden && edit.type === 'distinct') return 'same';
    return { difference: atSite.lines, isOrderOnly: atSite.isOrderOnly, isHidden };
  }
}

/** The plainest changes of each sample come first. */
function experimentsOn(
  site: Site,
  samples: readonly { sample: Sample; changes: readonly Change[] }[],
  most: number,
): Experiment[] {
  return samples
    .flatMap(({ sample, changes }) => changes.map((change, rank) => ({ sample, change, rank })))
    .sort((left, right) => left.rank - right.rank)
    .slice(0, most)
    .map(({ sample, change }) => new Experiment(site, sample, change));
}

function within(experiments: readonly Experiment[], rows: number): Experiment[] {
  let room = rows;
  return experiments.filter(({ sample }, at) => {
    room -= sizeOf(sample);
    return room >= 0 || at === 0;
  });
}

/** Whether a reducer gives back one argument, whatever it is, without looking at either. */
function picks(fn: UserFunction, position: number): boolean {
  const untouchable = (): object => {
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    return proxy;
  };
  const pairs = [
    [untouchable(), untouchable()],
    [null, untouchable()],
    [untouchable(), null],
  ];
  return limited(1500, () => pairs.every((pair) => fn(...pair) === pair[position])) === true;
}

function isIdle({ site, mutation: { edit } }: Mutant, samples: readonly Sample[]): boolean {
  if (edit.type !== 'reducer' || edit.role !== 'both' || edit.form === 'swapped') return false;
  const position = edit.form.startsWith('first') ? 0 : 1;
  const reducers = samples
    .flatMap(({ stages, action }) => [...stages, action])
    .flatMap(({ origin }) => (isAt(origin, site) && origin.fn) || []);
  return reducers.length > 0 && reducers.every((fn) => picks(fn, position));
}

function findingFor(
  mutant: Mutant,
  given: readonly Experiment[],
  changed: () => readonly Experiment[],
  { tests, hasConcurrentTests }: PassResult,
): Finding | undefined {
  const found = (
    kind: Shown['kind'],
    { sample, change }: Experiment,
    evidence: Evidence,
  ): Shown => ({
    kind,
    test: tests[sample.test ?? -1]?.name,
    mayBeConcurrent: hasConcurrentTests,
    change: change?.describe(),
    ...evidence,
  });
  let best: Shown | undefined;
  let isKnown = false;
  let isUnsteady = false;
  for (const experiment of given) {
    const evidence = experiment.compare(mutant);
    if (evidence === 'endless') return best;
    isKnown ||= evidence === 'same';
    isUnsteady ||= evidence === 'unsteady';
    if (typeof evidence === 'string') continue;
    if (!evidence.isHidden) return found('differs', experiment, evidence);
    best ??= found('differs', experiment, evidence);
  }
  if (best) return best;
  if (isUnsteady) return { kind: 'unsteady' };
  if (!isKnown) {
    const error = given.every((one) => one.error !== undefined) ? given[0]?.error : undefined;
    return error === undefined ? undefined : { kind: 'throws', error };
  }
  let patience = CHANGES_FOR_BETTER;
  for (const experiment of changed()) {
    const evidence = experiment.compare(mutant);
    if (evidence === 'endless' || (best && patience-- === 0)) break;
    if (typeof evidence === 'string') continue;
    if (!evidence.isHidden) return found('needsChange', experiment, evidence);
    best ??= found('needsChange', experiment, evidence);
  }
  return best ?? { kind: 'same' };
}

/** For each mutant of the sites that a pass saw, its id and what was found. */
export function* study(
  observed: PassResult,
  all: readonly Sample[],
): Iterable<[string, Finding | undefined]> {
  for (const { site, mutations, isContinued } of observed.sites) {
    const samples = all
      .filter(
        ({ stages, inputs, action, work }) =>
          (work && isAt(action.origin, site)) ||
          stages.some((node) => !inputs.has(node) && isAt(node.origin, site)),
      )
      // Data that a user wrote is easier to recognise than generated data.
      .map((sample) => ({ sample, changes: changesTo(sample.inputs), size: sizeOf(sample) }))
      .sort((a, b) => Number(!a.changes.length) - Number(!b.changes.length) || a.size - b.size);
    const given = within(
      samples.map(({ sample }) => new Experiment(site, sample)),
      ROWS_COMPARED,
    );
    let changed: Experiment[] | undefined;
    const search = (): Experiment[] => {
      changed ??= within(
        [
          ...experimentsOn(site, samples.slice(0, DEEP_SAMPLES), DEEP_CHANGES),
          ...experimentsOn(site, samples.slice(DEEP_SAMPLES), SHALLOW_CHANGES),
        ],
        ROWS_SEARCHED,
      );
      return changed;
    };
    for (const mutation of mutations) {
      if (isContinued && mutation.edit.type === 'distinct') continue;
      const mutant = { site, mutation };
      const plans = given.map(({ sample }) => sample);
      const finding = isIdle(mutant, plans)
        ? ({ kind: 'equivalent' } as const)
        : findingFor(mutant, given, search, observed);
      yield [idOf(mutant), finding];
    }
  }
}
