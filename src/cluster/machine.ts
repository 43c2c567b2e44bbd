import { Misuse } from '../property/search.ts';
import { load } from '../support/load.ts';
import type { Schedule } from './schedules.ts';

/** 14 hours ahead of UTC and 11 behind, so that every moment has another date in one of them. */
export const FAR_ZONES: readonly string[] = ['Pacific/Kiritimati', 'Pacific/Pago_Pago'];

const DAY = 24 * 60 * 60 * 1000;
const LOCAL_TIME =
  /^([gs]et(FullYear|Month|Date|Day|Hours|Minutes|TimezoneOffset)|to(Date|Time)String)$/;

const isNative = (fn: object): boolean =>
  Function.prototype.toString.call(fn).includes('[native code]');

/** Whether the test has replaced the clock, as fake timers and spies do. */
export const isClockPinned = (): boolean => !isNative(Date) || !isNative(Date.now);

/** Gives the tasks of one run the time zone and the clock that its schedule asks for. */
export class Machine {
  hasReadClock = false;
  /** Set where the zone could not be changed, and a task used it. */
  #zoneMethod: string | undefined;
  readonly #schedule: Schedule;

  constructor(schedule: Schedule) {
    this.#schedule = schedule;
  }

  task<Result>(run: () => Result): Result {
    const { zone, isLater } = this.#schedule;
    if (!zone && !isLater) return run();
    const undo = zone ? this.#moveTo(zone) : this.#setClockAhead();
    try {
      return run();
    } finally {
      undo();
    }
  }

  /** Throws if the run could not show what another zone would do. */
  assertMoved(): void {
    if (!this.#zoneMethod) return;
    throw new Misuse(
      `A task calls ${this.#zoneMethod}() on a Date, so it may depend on the time zone, which cannot be changed in a worker thread. ` +
        "Run this test in a process, as Vitest's pool 'forks' does, or pass { allow: ['time zone'] }.",
    );
  }

  #moveTo(zone: string): () => void {
    if (!load<typeof import('node:worker_threads')>('node:worker_threads').isMainThread)
      return this.#watchLocalTime();
    // Jest gives tests a copy of `process`, whose variables Node does not heed.
    const { env } = load<typeof import('node:vm')>('node:vm').runInThisContext('process');
    const before = env.TZ;
    env.TZ = zone;
    return () => {
      if (before === undefined) delete env.TZ;
      else env.TZ = before;
    };
  }

  #watchLocalTime(): () => void {
    const prototype = Date.prototype as unknown as Record<string, () => unknown>;
    const originals = Object.getOwnPropertyNames(prototype)
      .filter((name) => LOCAL_TIME.test(name))
      .map((name) => [name, prototype[name]] as const);
    for (const [name, method] of originals) {
      prototype[name] = new Proxy(method, {
        apply: (...call) => {
          this.#zoneMethod ??= name;
          return Reflect.apply(...call);
        },
      });
    }
    return () => Object.assign(prototype, Object.fromEntries(originals));
  }

  #setClockAhead(): () => void {
    const RealDate = Date;
    const now = (): number => {
      this.hasReadClock = true;
      return RealDate.now() + DAY;
    };
    const LaterDate: DateConstructor = new Proxy(RealDate, {
      apply: () => new RealDate(now()).toString(),
      construct: (_, args, type) =>
        Reflect.construct(
          RealDate,
          args.length > 0 ? args : [now()],
          type === LaterDate ? RealDate : type,
        ),
      get: (_, name) => (name === 'now' ? now : Reflect.get(RealDate, name)),
    });
    globalThis.Date = LaterDate;
    return () => {
      globalThis.Date = RealDate;
    };
  }
}
