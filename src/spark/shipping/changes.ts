import { types } from 'node:util';
import type { Survey } from '../../closures/survey.ts';
import { describeThrown } from '../../engine/tasks/task-error.ts';
import type { Fields, UserFunction } from '../../values/kinds.ts';
import { END_CHANGE, NOTE_CHANGE, type Ref, type SentChange } from './graph.ts';

/** A field that a call put on its argument, as dayjs marks a plugin so as not to install it again. */
type Mark = readonly [holder: object, name: string | symbol];

type Values = readonly [given: unknown[], marks: Mark[]];

export type Change = Omit<SentChange, 'values' | 'hasEnded'> & {
  readonly values: Values;
  hasEnded: boolean;
};

const MOST_CHANGES = 1000;
const FIX =
  'Tasks could give other results than the driver would. Make it work alike on every machine.';
const FIX_FOR_A_CALL =
  'If no task needs the call, put `void` before it, and workers will not repeat it.';

/** Gives the function that lists the fields which some values have gained. */
function watchMarks(values: readonly unknown[]): () => Mark[] {
  const before = values
    .filter((value): value is object => Object(value) === value)
    .filter((value) => !types.isProxy(value) && !Array.isArray(value) && !ArrayBuffer.isView(value))
    .map((holder) => [holder, new Set(Reflect.ownKeys(holder))] as const);
  return () =>
    before.flatMap(([holder, names]) =>
      Reflect.ownKeys(holder).flatMap((name): Mark[] => (names.has(name) ? [] : [[holder, name]])),
    );
}

/**
 * A package's configuration lies where nothing can read it. So the driver notes the statements that
 * make it, such as `dayjs.extend(plugin)`, and each worker repeats them once.
 */
export class Changes {
  readonly noted: Change[] = [];
  readonly #survey: Survey;
  /** By number, each with its failure if it had one. */
  readonly #repeated = new Map<number, Error | undefined>();

  constructor(survey: Survey) {
    this.#survey = survey;
  }

  /** For the driver, once the job has loaded. */
  watch(): void {
    let number = 0;
    /** The statements that are under way, and those that threw. */
    const begun: { readonly name: string; readonly change?: Change; marks(): Mark[] }[] = [];
    const note = (
      name: string,
      holder: unknown,
      steps: string[],
      isCall: boolean,
      given: unknown[],
    ): unknown[] => {
      const root = this.#survey.pathOf(holder);
      const values: Values = [given, []];
      const change = root && {
        number: number++,
        name,
        root,
        steps,
        isCall,
        values,
        hasEnded: false,
      };
      begun.push({ name, change, marks: watchMarks(given) });
      if (change) this.#add(change);
      return given;
    };
    const end = (name: string): void => {
      const at = begun.findLastIndex((statement) => statement.name === name);
      const [statement] = at < 0 ? [] : begun.splice(at);
      if (!statement?.change) return;
      const { change, marks } = statement;
      // Repeating it repeats those that it made, as a plugin does that adds another.
      const inner = this.noted.splice(
        this.noted.findLastIndex(({ number }) => number <= change.number) + 1,
      );
      change.values[1].push(...marks(), ...inner.flatMap(({ values }) => values[1]));
      change.hasEnded = true;
    };
    Reflect.set(globalThis, NOTE_CHANGE, note);
    Reflect.set(globalThis, END_CHANGE, end);
  }

  /** Throws if one ends otherwise than on the driver, and again for every later task that is sent it. */
  repeat(changes: readonly SentChange[], valuesOf: (ref: Ref) => unknown): void {
    for (const change of changes) {
      if (!this.#repeated.has(change.number)) {
        // Its values may hold a broadcast, whose opening comes back here.
        this.#repeated.set(change.number, undefined);
        this.#repeated.set(change.number, this.#failureOf(change, valuesOf));
      }
      const failure = this.#repeated.get(change.number);
      if (failure) throw failure;
    }
  }

  #add(change: Change): void {
    // A loop that sets one thing again and again needs only its later turns.
    const id = String([change.root, change.steps]);
    const oldest =
      this.noted.length < MOST_CHANGES
        ? -1
        : this.noted.findIndex(({ root, steps }) => String([root, steps]) === id);
    if (oldest >= 0) this.noted.splice(oldest, 1);
    this.noted.push(change);
  }

  #failureOf(change: SentChange, valuesOf: (ref: Ref) => unknown): Error | undefined {
    const { name, isCall, hasEnded } = change;
    const failure = (how: string): Error =>
      new Error(
        `the job's ${isCall ? 'call of' : 'assignment to'} \`${name}\` ${how}\n` +
          (isCall ? `${FIX} ${FIX_FOR_A_CALL}` : FIX),
      );
    let values: Values | undefined;
    try {
      values = valuesOf(change.values) as Values;
      this.#apply(change, values);
    } catch (error) {
      // One that threw on the driver too may have done the same part of its work.
      return values && !hasEnded
        ? undefined
        : failure(`could not be repeated on a worker: ${describeThrown(error)}`);
    }
    return hasEnded
      ? undefined
      : failure('threw on the driver, but not when a worker repeated it.');
  }

  #apply({ root, steps, isCall }: SentChange, [given, marks]: Values): void {
    // The values are as the driver's call left them.
    for (const [holder, name] of marks) Reflect.deleteProperty(holder, name);
    const start = this.#survey.valueAt(root);
    const holder = steps
      .slice(0, -1)
      .reduce((value, step) => (value as Fields)[step], start) as Fields;
    const last = steps.at(-1);
    if (last === undefined) (start as UserFunction)(...given);
    else if (isCall) (holder[last] as UserFunction)(...given);
    else holder[last] = given[0];
  }
}
