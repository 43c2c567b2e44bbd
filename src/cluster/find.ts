import type { Labelled } from '../engine/origins/labels.ts';
import type { ClusterOptions } from '../property/options.ts';
import { diagnose, failsOnEmptyPartition, suspectsOf } from './diagnosis.ts';
import type { Evidence } from './hazards.ts';
import { resultOf, type Sameness, samenessFor, totalsOf } from './outcomes.ts';
import { comparisons, ONE_PARTITION, type Schedule } from './schedules.ts';
import { type Program, Trial, type TrialSetup } from './trial.ts';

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
  #same: Sameness = Object.is;
  #isolates = true;
  #runs = 0;

  constructor(program: Program, options: ClusterOptions, kept: TrialSetup['kept'] = []) {
    this.#program = program;
    this.#options = options;
    this.#kept = kept;
  }

  find(): Finding {
    let reference = this.#trial(ONE_PARTITION);
    if (reference.failure) {
      const direct = this.#directly(reference);
      if (direct && reference.sources.flat(2).length > 0) return { hazard: direct };
      reference = this.#trial({});
      if (reference.failure) return reference.failure;
    }
    this.#same = samenessFor(this.#options, reference.sources);
    const hazard =
      this.#directly(reference) ??
      this.#unrepeatable(reference, 1) ??
      this.#acrossSchedules(reference) ??
      this.#lostWrites(reference);
    return hazard ? { hazard } : { runs: this.#runs };
  }

  #acrossSchedules(reference: Trial): Hazard | undefined {
    for (const [first, second] of comparisons(reference.schedule, this.#options.seed ?? 0)) {
      const [base, other] = [this.#trial(first), this.#trial(second)];
      const direct = this.#directly(other);
      if (direct)
        return {
          ...direct,
          against: other.failure || !this.#agree(base, other) ? base : undefined,
        };
      if (this.#agree(base, other)) continue;
      return (
        this.#unrepeatable(base, REPEATS_BEFORE_BLAME) ??
        this.#unrepeatable(other, REPEATS_BEFORE_BLAME) ?? {
          ...diagnose(base, other, this.#same),
          trial: other,
          against: base,
        }
      );
    }
    return undefined;
  }

  #directly(trial: Trial): Hazard | undefined {
    const evidence = trial.probes.evidence ?? failsOnEmptyPartition(trial);
    return evidence && { ...evidence, trial };
  }

  #unrepeatable(base: Trial, repeats: number): Hazard | undefined {
    // A task that reads the clock must see it move.
    for (const started = performance.now(); performance.now() - started < 1.1; );
    for (let round = 0; round < repeats; round++) {
      const again = this.#run(base.schedule);
      if (this.#agree(base, again)) continue;
      const [culprit] = suspectsOf(base, again, this.#same) as Labelled[];
      return { kind: 'notDeterministic', culprit, trial: again, against: base };
    }
    return undefined;
  }

  /** Whether the result needs what tasks write to reach the driver, or later tasks. */
  #lostWrites(reference: Trial): Hazard | undefined {
    const [write] = reference.isolation?.writes ?? [];
    if (!write) return undefined;
    const sharing = this.#run({ ...reference.schedule, sharesState: true });
    if (this.#agree(reference, sharing)) return undefined;
    return {
      kind: 'capturedWrite',
      culprit: write.owner,
      detail: `The variable is \`${write.name}\`.`,
      trial: reference,
      against: sharing,
    };
  }

  /** Accumulators count only where they are all that a job leaves: one may rightly count partitions. */
  #agree(base: Trial, other: Trial): boolean {
    if (base.failure || other.failure) return !base.failure === !other.failure;
    const onlyCounts =
      base.result === undefined && base.actions.every(({ task }) => task?.op === 'foreach');
    return (
      this.#same(resultOf(base), resultOf(other)) &&
      (!onlyCounts || this.#same(totalsOf(base), totalsOf(other)))
    );
  }

  #trial(schedule: Schedule): Trial {
    if (!this.#trials.has(schedule)) this.#trials.set(schedule, this.#run(schedule));
    return this.#trials.get(schedule) as Trial;
  }

  #run(schedule: Schedule): Trial {
    const luck = (this.#options.seed ?? 0) + this.#runs++;
    const trial = new Trial({
      program: this.#program,
      schedule,
      kept: this.#kept,
      isolates: this.#isolates,
      luck,
    });
    // Reading closures is slow, and of no use where no function can change anything it captures.
    if (this.#runs === 1 && !trial.failure) this.#isolates = trial.isolation?.mayWrite ?? false;
    return trial;
  }
}
