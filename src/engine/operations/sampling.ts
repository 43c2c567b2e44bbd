import { type Random, seededRandom } from '../../support/random.ts';
import { copy } from '../../values/copy.ts';
import { formatValue } from '../../values/format.ts';
import { valueMap } from '../../values/value-map.ts';
import type { SampleStep } from './definitions.ts';
import { asPair } from './guards.ts';

/** Gives, for each row of a partition in turn, the copies of it that the sample holds. */
export function samplerFor(step: SampleStep, partition: number): (row: unknown) => unknown[] {
  const random = seededRandom(step.seed, partition);
  if (step.op === 'randomSplit') {
    return (row) => {
      const draw = random();
      return draw >= step.from && draw < step.to ? [row] : [];
    };
  }
  const fractionOf = step.op === 'sample' ? () => step.fraction : fractionByKey(step.fractions);
  return (row) => {
    const fraction = fractionOf(row);
    if (!step.withReplacement) return random() < fraction ? [row] : [];
    return Array.from({ length: poisson(fraction, random) }, () => copy(row));
  };
}

function fractionByKey(entries: Iterable<readonly [unknown, number]>): (row: unknown) => number {
  const fractions = valueMap(entries);
  return (row) => {
    const [key] = asPair(row);
    const fraction = fractions.get(key);
    if (fraction === undefined) throw new Error(`the key ${formatValue(key)} has no fraction.`);
    return fraction;
  };
}

/** Counts the arrivals, with exponential gaps between them, that fall within `mean`. */
function poisson(mean: number, random: Random): number {
  const gap = (): number => -Math.log(1 - random());
  let count = 0;
  for (let time = gap(); time < mean; time += gap()) count++;
  return count;
}
