import { formatPath, parseWith, type StandardSchema } from '../../support/checks/schema.ts';
import { copy } from '../../values/copy.ts';
import { type Arbitrary, customArbitrary, fc, valueWith } from '../fast-check.ts';
import { withoutPools } from '../pools.ts';

export type Path = readonly (string | number)[];

const MOST_TRIES = 2000;
const MOST_REJECTED_SHRINKS = 1000;

export function refusal(path: Path, reason: string): Error {
  return new TypeError(
    `Cannot generate ${path.length > 0 ? `\`${formatPath(path)}\`` : 'this schema'}: ${reason}. Give that part an ` +
      'arbitrary of its own: arbitraryOf(schema, { overrides: [[part, arbitrary]] }).',
  );
}

export function accepts(schema: unknown, value: unknown, path: Path): boolean {
  try {
    return !parseWith(schema as StandardSchema, copy(value)).issues;
  } catch (error) {
    throw refusal(path, (error as Error).message.replace(/\.$/, ''));
  }
}

/** Keeps the values that a schema accepts. Unlike `filter`, it gives up, and so never hangs. */
export function accepted(schema: unknown, candidates: Arbitrary, path: Path): Arbitrary {
  const arbitrary = customArbitrary(
    (random, bias) => {
      for (let tries = 0; tries < MOST_TRIES; tries++) {
        const drawn =
          tries < 3
            ? candidates.generate(random, bias)
            : withoutPools(() => candidates.generate(random, undefined));
        if (accepts(schema, drawn.value_, path))
          return valueWith(drawn.value_, { inner: drawn.context });
      }
      throw refusal(path, `its checks refused ${MOST_TRIES} values in a row`);
    },
    function* (value, context) {
      let rejected = 0;
      for (const smaller of candidates.shrink(value, (context as { inner: unknown }).inner)) {
        if (accepts(schema, smaller.value_, path))
          yield valueWith(smaller.value_, { inner: smaller.context });
        else if (++rejected > MOST_REJECTED_SHRINKS) return;
      }
    },
  );
  // A hopeless check is reported now, and not in the middle of some later run.
  fc().sample(arbitrary, { seed: 1, numRuns: 1, examples: [] });
  return arbitrary;
}
