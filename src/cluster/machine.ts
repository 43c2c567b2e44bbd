import { createHook } from 'node:async_hooks';
import { currentTask } from '../engine/tasks/scope.ts';
import { Misuse } from '../property/search.ts';
import { load } from '../support/load.ts';
import { seededRandom } from '../support/random.ts';
import { ending } from '../values/steps.ts';
import { moveFormat } from './date-formats.ts';
import { localTime } from './local-time.ts';
import { Override } from './overrides.ts';
import type { Schedule } from './schedules.ts';

/**
 * Every moment has another date at UTC+14 or at UTC-11. The third zone is off by half an hour, and
 * has daylight saving.
 */
export const FAR_ZONES: readonly string[] = [
  'Pacific/Kiritimati',
  'Pacific/Pago_Pago',
  'America/St_Johns',
];
/** The second changes the month and the year too, whatever day the test runs on. */
export const DAYS_LATER: readonly number[] = [1, 400];

/** Code that reads a stopped clock this often is waiting for it, so it moves again. */
const MOST_STOPPED_READS = 200_000;
/** So that the hour, the minute and the second differ too. */
const ODD_TIME = 3_723_000;
const DAY = 24 * 60 * 60 * 1000;

const isNative = (fn: object): boolean =>
  Function.prototype.toString.call(fn).includes('[native code]');

const chance = new Override<() => number>((current) => {
  const { random } = Math;
  Math.random = () => (current() ?? random)();
  return () => Object.assign(Math, { random });
});

const clock = new Override<(time: number) => number>((current) => {
  const RealDate = Date;
  const now = (): number => current()?.(RealDate.now()) ?? RealDate.now();
  const OtherDate: DateConstructor = new Proxy(RealDate, {
    apply: () => new RealDate(now()).toString(),
    construct: (_, args, type) =>
      Reflect.construct(
        RealDate,
        args.length > 0 ? args : [now()],
        type === OtherDate ? RealDate : type,
      ),
    get: (_, name) => (name === 'now' ? now : Reflect.get(RealDate, name)),
  });
  globalThis.Date = OtherDate;
  return () => Object.assign(globalThis, { Date: RealDate });
});

// Jest gives tests a copy of `process`, whose variables Node does not heed.
const environment = (): NodeJS.ProcessEnv =>
  load<typeof import('node:vm')>('node:vm').runInThisContext('process').env;

/** A process has one zone, so while a task waits, it changes with each callback. */
const taskZone = new Override<string>((current) => {
  const env = environment();
  const own = env.TZ;
  const moveTo = (zone = own): void => {
    if (env.TZ === zone) return;
    if (zone === undefined) delete env.TZ;
    else env.TZ = zone;
  };
  const hook = createHook({ before: () => moveTo(current()), after: () => moveTo() }).enable();
  return () => {
    hook.disable();
    moveTo();
  };
});

/** Whether the test has replaced the clock, as fake timers and spies do. */
export const isClockPinned = (): boolean =>
  !clock.isInstalled && (!isNative(Date) || !isNative(Date.now));

/** Gives one run its random numbers, and the time zone and the clock that its schedule asks for. */
export class Machine {
  hasReadClock = false;
  /** Set where the zone could not be changed, and a task used it. */
  #zoneMethod: string | undefined;
  readonly #schedule: Schedule;
  readonly #stoppedAt: number | undefined;
  readonly #formats: readonly Intl.DateTimeFormat[];
  #reads = 0;

  constructor(
    schedule: Schedule,
    stoppedAt: number | undefined,
    formats: Iterable<Intl.DateTimeFormat> = [],
  ) {
    this.#formats = [...formats];
    this.#schedule = schedule;
    this.#stoppedAt = stoppedAt;
  }

  /** Runs the driver, and so all of a job. `luck` seeds `Math.random` within tasks. */
  job<Result>(luck: number, run: () => Result): Result {
    // Randomness on the driver is part of the input, so it is the same in every run.
    const [onDriver, inTasks] = [seededRandom(0), seededRandom(luck, 1)];
    const hasOwnClock = this.#stoppedAt !== undefined || this.#schedule.daysLater;
    return chance.during(
      () => (currentTask() ? inTasks() : onDriver()),
      hasOwnClock ? () => clock.during((time) => this.#timeFor(time), run) : run,
    );
  }

  task<Result>(run: () => Result): Result {
    const { zone } = this.#schedule;
    if (!zone) return run();
    const undos = this.#formats.map((format) => moveFormat(format, zone));
    return ending(
      () => this.#inZone(zone, run),
      () => {
        for (const undo of undos) undo();
      },
    );
  }

  #inZone<Result>(zone: string, run: () => Result): Result {
    if (!load<typeof import('node:worker_threads')>('node:worker_threads').isMainThread) {
      return localTime.during((method) => {
        this.#zoneMethod ??= method;
      }, run);
    }
    return taskZone.during(zone, () => {
      environment().TZ = zone;
      return run();
    });
  }

  get hasMoved(): boolean {
    return this.#zoneMethod === undefined;
  }

  /** Throws if the run could not show what another zone would do. */
  assertMoved(): void {
    if (!this.#zoneMethod) return;
    throw new Misuse(
      `A task calls ${this.#zoneMethod}, so it may depend on the time zone, which cannot be changed in a worker thread. ` +
        "Run this test in a process, as Vitest's pool 'forks' does, or pass { allow: ['time zone'] }.",
    );
  }

  #timeFor(real: number): number {
    const time = (this.#reads++ < MOST_STOPPED_READS ? this.#stoppedAt : undefined) ?? real;
    if (!currentTask()) return time;
    this.hasReadClock = true;
    const { daysLater } = this.#schedule;
    return daysLater ? time + daysLater * DAY + ODD_TIME : time;
  }
}
