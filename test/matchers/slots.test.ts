import fc from 'fast-check';
import { expect, test } from 'vitest';
import { allCandidates } from '../../src/compare/candidates.ts';
import { Equality } from '../../src/compare/equality.ts';
import { maximumMatching } from '../../src/compare/matching.ts';
import { Place } from '../../src/compare/place.ts';

const cell = fc.constantFrom(0, -0, 1, Number.NaN, 1n, '1', true, 'true', null, undefined, [1]);
const row = fc.dictionary(fc.constantFrom('a', 'b', '__proto__'), cell, { maxKeys: 2 });
const rows = fc.array(row, { minLength: 9, maxLength: 60, size: 'max' });

test('rows are paired by their slots just as by trying each against each', () => {
  const [equality, place] = [new Equality({}), Place.top(undefined)];
  const property = fc.property(rows, rows, (actual, others) => {
    const expected = [...others, ...actual.slice(3).reverse()].map((one) => ({ ...one }));
    const counts = [actual.length, expected.length];
    const byTrying = maximumMatching(allCandidates(...counts), ...counts, (one, other) =>
      equality.equals(actual[one], expected[other], place),
    );
    expect(equality.pairUp(actual, expected, place)).toEqual(byTrying);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
