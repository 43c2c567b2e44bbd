import type { Labelled } from '../engine/origins/labels.ts';
import { largestNumberIn } from '../property/numbers-in.ts';
import { MOST_ROUNDING } from '../property/rounding.ts';
import { forgiving } from '../property/sameness.ts';
import { pause } from '../support/pause.ts';
import { awaited, type Steps } from '../values/steps.ts';
import { BroadcastCopies } from './broadcasts.ts';
import { diagnose, failsOnEmptyPartition, suspectsOf } from './diagnosis.ts';
import type { Evidence, HazardKind } from './hazards.ts';
import { DAYS_LATER, FAR_ZONES, isClockPinned } from './machine.ts';
import { type ClusterOptions, isAllowed } from './options.ts';
import { Judge, outcomeOf } from './outcomes.ts';
import type { Program } from './programs.ts';
import { outcomeWithRounding } from './rounding.ts';
import { RowClasses } from './row-classes.ts';
import { comparisons, ONE_PARTITION, type Schedule, SPREAD } from './schedules.ts';
import { Trial, type TrialSetup } from './trial.ts';

export interface Hazard extends Evidence {
  /** The run that holds the culprit, and the one that it differs from, if that is how it shows. */
  readonly trial: Trial;
  readonly against?: Trial;
}

export type Finding =
  | { readonly hazard: Hazard }
  | { readonly hazard?: undefined; readonly runs: number }
  /** The program fails however it is run. */
  | { readonly hazard?: undefined; readonly error: unknown };

const REPEATS_BEFORE_BLAME = 12;

/** Runs a program under many schedules, and stops at the first sign of trouble. */
export class HazardSearch {
  readonly #program: Program;
  readonly #options: ClusterOptions;
  readonly #kept: TrialSetup['kept'];
  readonly #trials = new Map<Schedule, Trial>();
  readonly #classes = new RowClasses();
  readonly #judge: Judge;
  /** For each run, what it left behind with the rounding that each number may have. */
  readonly #allowed = new Map<Trial, unknown[]>();
  #broadcasts: BroadcastCopies | undefined = new BroadcastCopies();
  #isolates = true;
  #runs = 0;
  #isUnrepeatable = false;
  #stoppedAt: number | undefined;

  constructor(program: Program, options: ClusterOptions, kept: TrialSetup['kept'] = []) {
    this.#program = program;
    this.#options = options;
    this.#kept = kept;
    this.#judge = new Judge(forgiving(options), this.#classes);
  }

  *find(): Steps<Finding> {
    let finding = yield* this.#search();
    if (finding.hazard && this.#broadcasts?.isUsed) {
      // A task may have changed a copy that later runs then saw.
      [this.#broadcasts, this.#isolates] = [undefined, true];
      this.#trials.clear();
      finding = yield* this.#search();
    }
    if (!this.#isUnrepeatable || isClockPinned()) return finding;
    // If it was only the clock that moved, a search in which it stands still tells more.
    this.#stoppedAt = Date.now();
    this.#trials.clear();
    return yield* this.#search();
  }

  /** Whether these schedules alone show any sign of trouble, which is far quicker to ask than `find`. */
  *suspects(schedules: readonly Schedule[]): Steps<boolean> {
    const reference = yield* this.#trial(ONE_PARTITION);
    if (reference.failure || reference.probes.evidence || (yield* this.#lostWrites(reference)))
      return true;
    if (yield* this.#fromEmptyState(reference)) return true;
    for (const schedule of schedules) {
      const other = yield* this.#run(schedule);
      if (
        other.probes.evidence ||
        !other.machine.hasMoved ||
        !(yield* this.#agree(reference, other))
      )
        return true;
    }
    return false;
  }

  *#search(): Steps<Finding> {
    let reference = yield* this.#trial(ONE_PARTITION);
    if (reference.failure) {
      const direct = this.#directly(reference);
      if (direct && reference.sources.flat(2).length > 0) return { hazard: direct };
      reference = yield* this.#trial({});
      if (reference.failure) return reference.failure;
    }
    const hazard =
      this.#directly(reference) ??
      this.#unlessAllowed(yield* this.#unrepeatable(reference, 1)) ??
      (yield* this.#acrossSchedules(reference)) ??
      this.#unlessAllowed(yield* this.#lostWrites(reference)) ??
      (yield* this.#acrossMachines(reference)) ??
      this.#unlessAllowed(yield* this.#fromEmptyState(reference));
    return hazard ? { hazard } : { runs: this.#runs };
  }

  *#acrossSchedules(reference: Trial): Steps<Hazard | undefined> {
    for (const [first, second] of comparisons(reference.schedule, this.#options.seed ?? 0)) {
      const [base, other] = [yield* this.#trial(first), yield* this.#trial(second)];
      const direct = this.#directly(other);
      if (direct)
        return {
          ...direct,
          against: other.failure || !(yield* this.#agree(base, other)) ? base : undefined,
        };
      if (yield* this.#agree(base, other)) continue;
      const hazard = this.#unlessAllowed(yield* this.#causeOf(base, other));
      if (hazard) return hazard;
    }
    return undefined;
  }

  *#causeOf(base: Trial, other: Trial): Steps<Hazard> {
    const chance =
      (yield* this.#unrepeatable(base, REPEATS_BEFORE_BLAME)) ??
      (yield* this.#unrepeatable(other, REPEATS_BEFORE_BLAME));
    if (chance && !isAllowed(chance.kind, this.#options)) return chance;
    const evidence =
      failsOnEmptyPartition(other) ?? diagnose(base, other, this.#forDiagnosis(base, other));
    // Where chance is allowed, a difference counts only if values have shown another cause.
    return chance && !evidence.detail ? chance : { ...evidence, trial: other, against: base };
  }

  *#acrossMachines(base: Trial): Steps<Hazard | undefined> {
    const changes: [HazardKind, Schedule][] = FAR_ZONES.map((zone) => ['timeZone', { zone }]);
    for (const daysLater of isClockPinned() ? [] : DAYS_LATER)
      changes.push(['clock', { daysLater }]);
    for (const [kind, change] of changes) {
      if (isAllowed(kind, this.#options)) continue;
      const other = yield* this.#run({ ...base.schedule, ...change });
      other.machine.assertMoved();
      if (change.daysLater && !other.machine.hasReadClock) break;
      if (yield* this.#agree(base, other)) continue;
      const [culprit] = suspectsOf(base, other, this.#forDiagnosis(base, other));
      const hazard = this.#unlessAllowed(
        (yield* this.#unrepeatable(base, REPEATS_BEFORE_BLAME)) ?? {
          kind,
          culprit,
          trial: other,
          against: base,
        },
      );
      if (hazard) return hazard;
    }
    return undefined;
  }

  #unlessAllowed(hazard: Hazard | undefined): Hazard | undefined {
    return hazard && isAllowed(hazard.kind, this.#options) ? undefined : hazard;
  }

  #directly(trial: Trial): Hazard | undefined {
    const evidence = trial.probes.evidence ?? failsOnEmptyPartition(trial);
    return this.#unlessAllowed(evidence && { ...evidence, trial });
  }

  *#unrepeatable(base: Trial, repeats: number): Steps<Hazard | undefined> {
    // A task that reads the clock must see it move.
    pause(1.1);
    for (let round = 0; round < repeats; round++) {
      const again = yield* this.#run(base.schedule);
      // It takes a second run to show that a class is made anew.
      const { evidence } = again.probes;
      if (evidence?.kind === 'unencodable') return { ...evidence, trial: again };
      if (yield* this.#agree(base, again)) continue;
      const [culprit] = suspectsOf(base, again, this.#forDiagnosis(base, again)) as Labelled[];
      this.#isUnrepeatable = true;
      return { kind: 'notDeterministic', culprit, trial: again, against: base };
    }
    return undefined;
  }

  /** A `seen` Set that an earlier test has filled would hide that it carries state. */
  *#fromEmptyState(reference: Trial): Steps<Hazard | undefined> {
    if (!reference.isolation?.hasFilledState) return undefined;
    this.#isolates = true;
    const base = yield* this.#run({ ...reference.schedule, startsEmpty: true });
    const other = yield* this.#run({ ...SPREAD, startsEmpty: true });
    if (base.failure || (yield* this.#agree(base, other))) return undefined;
    return yield* this.#causeOf(base, other);
  }

  /** Whether the result needs what tasks write to reach the driver, or later tasks. */
  *#lostWrites(reference: Trial): Steps<Hazard | undefined> {
    const [write] = reference.isolation?.writes ?? [];
    if (!write) return undefined;
    const sharing = yield* this.#run({ ...reference.schedule, sharesState: true });
    if (yield* this.#agree(reference, sharing)) return undefined;
    return {
      kind: 'capturedWrite',
      culprit: write.owner,
      detail: `The variable is \`${write.name}\`.`,
      trial: reference,
      against: sharing,
    };
  }

  *#agree(base: Trial, other: Trial): Steps<boolean> {
    if (base.failure || other.failure) return !base.failure === !other.failure;
    const [expected, received] = [outcomeOf(base, base), outcomeOf(other, base)];
    const { positions } = this.#judge;
    const shapes = [positions.inResult(base), positions.unknown];
    const agrees = (wanted: unknown[], judge: Judge): boolean =>
      received.every((part, at) => judge.same(part, wanted[at], shapes[at]));
    if (agrees(expected, this.#judge)) return true;
    if (!forgiving(this.#options).forgivesRounding) return false;
    if (!this.#allowed.has(base)) {
      // The experiment takes many runs, and is of no use where no number is large enough.
      const inputs = base.stages.map((stage) => base.rowsOf(stage));
      const bound = MOST_ROUNDING * largestNumberIn([inputs, expected]);
      if (!agrees(expected, this.#within(bound))) return false;
      this.#allowed.set(base, yield* outcomeWithRounding(base, inputs));
    }
    return agrees(this.#allowed.get(base) as unknown[], this.#judge);
  }

  #within(tolerance: number): Judge {
    return new Judge({ ...this.#options, tolerance, forgivesRounding: true }, this.#classes);
  }

  /** Once two runs are known to differ, an earlier stage must not be blamed for its rounding. */
  #forDiagnosis(base: Trial, other: Trial): Judge {
    if (!forgiving(this.#options).forgivesRounding) return this.#judge;
    const generous = this.#within(1e-12 * Math.min(largestNumberIn(base.sources) + 1, 1e6));
    const hidesIt = !base.failure && !other.failure && generous.sameResult(base, other);
    return hidesIt ? this.#judge : generous;
  }

  *#trial(schedule: Schedule): Steps<Trial> {
    if (!this.#trials.has(schedule)) this.#trials.set(schedule, yield* this.#run(schedule));
    return this.#trials.get(schedule) as Trial;
  }

  *#run(schedule: Schedule): Steps<Trial> {
    const luck = (this.#options.seed ?? 0) + this.#runs++;
    const trial = new Trial({
      program: this.#program,
      schedule,
      kept: this.#kept,
      classes: this.#classes,
      isolates: this.#isolates,
      broadcasts: this.#runs === 1 || !this.#isolates ? this.#broadcasts : undefined,
      isAllowed: (kind) => isAllowed(kind, this.#options),
      luck,
      stoppedAt: this.#stoppedAt,
      zonelessFormats: this.#trials.get(ONE_PARTITION)?.isolation?.zonelessFormats,
    });
    yield* awaited(trial.done);
    // Reading closures is slow, and of no use where no function can change anything it captures.
    if (this.#runs === 1 && !trial.failure) this.#isolates = trial.isolation?.mayWrite ?? false;
    return trial;
  }
}
