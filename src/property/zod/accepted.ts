import { describeThrown } from '../../engine/tasks/task-error.ts';
import { definitionOf } from '../../io/cells/shape.ts';
import { formatPath } from '../../support/checks/schema.ts';
import { copy } from '../../values/copy.ts';
import { formatValue } from '../../values/format.ts';
import { abandon, isThenable } from '../../values/promises.ts';
import { Dice } from '../draw/dice.ts';
import { Domain } from '../draw/domain.ts';
import { activeDrawing } from '../draw/drawing.ts';
import { hinted } from '../draw/hints.ts';
import {
  type Arbitrary,
  customArbitrary,
  type Random,
  type Value,
  valueWith,
} from '../fast-check.ts';
import type { Leaf } from '../leaves/leaf.ts';
import type { Path } from '../leaves/walk.ts';
import type { Literal } from '../literals/literal.ts';
import { stallsOn } from './stalls.ts';

export const MOST_TRIES = 2000;
const MOST_HINTS = 20;
const MOST_REJECTED_SHRINKS = 1000;

interface Runnable {
  readonly _zod: { run(payload: object, context: object): { issues: unknown[] } };
}

export function refusal(path: Path, reason: string, cause?: unknown): Error {
  return new TypeError(
    `Cannot generate ${path.length > 0 ? `\`${formatPath(path)}\`` : 'this schema'}: ${reason}. Give that part an ` +
      'arbitrary of its own: arbitraryOf(schema, { overrides: [[part, arbitrary]] }).',
    cause === undefined ? undefined : { cause },
  );
}

/**
 * Whether a schema accepts a value, or the refusal to give if it throws. Its public `validate` would
 * hide what was thrown, and word every issue.
 */
function verdictOn(schema: unknown, value: unknown, path: Path): boolean | (() => Error) {
  const isAsync = (): Error =>
    refusal(path, 'The schema is async, and only synchronous schemas work here');
  let result: { issues: unknown[] };
  try {
    result = (schema as Runnable)._zod.run({ value: copy(value), issues: [] }, { async: false });
  } catch (error) {
    if (/Promise during synchronous/.test(describeThrown(error))) throw isAsync();
    const culprit = /pipe|transform/.test(definitionOf(schema)?.type ?? '') ? 'transform' : 'check';
    const thrown = describeThrown(error).replace(/\.$/, '');
    return () =>
      refusal(path, `its ${culprit} threw on ${formatValue(value, 80)} (${thrown})`, error);
  }
  if (!isThenable(result)) return result.issues.length === 0;
  abandon(result);
  throw isAsync();
}

export const allRefused = (path: Path): Error =>
  refusal(path, `its checks refused ${MOST_TRIES} values in a row`);

/**
 * The values of a leaf that a schema accepts. zod runs a refinement even on text of the wrong format,
 * so one that throws has merely refused, unless it accepts nothing. `hints` are the literals of its
 * refinements, and no text is given on which one of `patterns` would stall.
 */
export function acceptedDomain(
  schema: unknown,
  leaf: Leaf,
  path: Path,
  hints: readonly Literal[],
  patterns: readonly RegExp[],
): Domain {
  let thrown: (() => Error) | undefined;
  const check = (value: unknown): boolean => {
    if (typeof value === 'string' && stallsOn(patterns, value)) return false;
    const verdict = verdictOn(schema, value, path);
    if (typeof verdict === 'function') thrown ??= verdict;
    return verdict === true;
  };
  const search = (dice: Dice): unknown => {
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      const hint =
        hints.length > 0 && dice.chance(tries < 8 ? 0.15 : 0.5)
          ? hinted(dice.pick(hints), leaf, dice)
          : undefined;
      const value = hint ?? (tries % 4 === 3 ? leaf.odd(dice) : leaf.plain(dice));
      if (leaf.allows?.(value) !== false && check(value)) return value;
    }
    return undefined;
  };
  // A hopeless check is reported now, and a choosy one cannot stop some later run.
  const first = search(new Dice(1)) ?? search(new Dice(2));
  if (first === undefined) throw thrown?.() ?? allRefused(path);
  const edges = (dice: Dice): unknown[] => [
    ...leaf.edges(dice),
    ...hints
      .slice(0, MOST_HINTS)
      .flatMap((one) => [...leaf.around(one, dice).at, hinted(one, leaf, dice)]),
  ];
  return new Domain({ ...leaf, edges }, check, (dice) => search(dice) ?? first);
}

/** Throws the refusal if the schema does. */
export function isAccepted(schema: unknown, value: unknown, path: Path): boolean {
  const verdict = verdictOn(schema, value, path);
  if (typeof verdict === 'function') throw verdict();
  return verdict;
}

/** Shrinks a value whose context is `{ inner }`, that of its candidate. */
export function acceptedShrinks(
  schema: unknown,
  candidates: Arbitrary,
  path: Path,
): (value: unknown, context: unknown) => Iterable<Value> {
  return function* (value, context) {
    let rejected = 0;
    for (const smaller of candidates.shrink(value, (context as { inner: unknown }).inner)) {
      if (verdictOn(schema, smaller.value_, path) === true)
        yield valueWith(smaller.value_, { inner: smaller.context });
      else if (++rejected > MOST_REJECTED_SHRINKS) return;
    }
  };
}

/** Keeps the values that a schema accepts. Unlike `filter`, it gives up, and so never hangs. */
export function accepted(schema: unknown, candidates: Arbitrary, path: Path): Arbitrary {
  const attempt = (random: Random, bias: number | undefined): Value | undefined => {
    const drawn = candidates.generate(random, bias);
    return isAccepted(schema, drawn.value_, path)
      ? valueWith(drawn.value_, { inner: drawn.context })
      : undefined;
  };
  const arbitrary = customArbitrary(
    (random, bias) => {
      const drawing = activeDrawing();
      for (let tries = 0; tries < MOST_TRIES; tries++) {
        const once = (): Value | undefined => attempt(random, tries < 3 ? bias : undefined);
        const value = drawing ? drawing.attempt(tries, once) : once();
        if (value) return value;
      }
      throw allRefused(path);
    },
    acceptedShrinks(schema, candidates, path),
  );
  // A hopeless check is reported now, and so is a transform that often throws.
  const { random } = new Dice(1);
  for (let left = definitionOf(schema)?.type === 'pipe' ? 8 : 1; left > 0; left--)
    arbitrary.generate(random, undefined);
  return arbitrary;
}
