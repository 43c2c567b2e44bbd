import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hashKey, hashText } from '../../src/values/hash.ts';
import { KeyIndex } from '../../src/values/key-index.ts';
import { KeyTexts, portableKeyText } from '../../src/values/key-text.ts';

class Point {
  constructor(fields) {
    Object.assign(this, fields);
  }
}
class Place extends Point {}
class List extends Array {}
class Day extends Date {}

const unlisted = (holder, name, value) => Object.defineProperty(holder, name, { value });

const primitive = fc.constantFrom(
  0,
  -0,
  1,
  1.5,
  2 ** 31,
  -(2 ** 31),
  Number.NaN,
  -Number.NaN,
  1n,
  '',
  '1',
  'a',
  'a rather long text',
  true,
  null,
  undefined,
);

const { key } = fc.letrec((inner) => {
  const part = inner('key');
  const list = fc.array(part, { maxLength: 2 });
  const fields = fc
    .uniqueArray(fc.tuple(fc.constantFrom('a', 'bb', '1', 'toJSON'), part), {
      maxLength: 2,
      selector: ([name]) => name,
    })
    .map(Object.fromEntries);
  const ways = (arbitrary, ...makers) =>
    fc.tuple(arbitrary, fc.constantFrom(...makers)).map(([value, make]) => make(value));
  return {
    key: fc.oneof(
      { maxDepth: 2 },
      primitive,
      ways(
        list,
        (items) => items,
        (items) => List.from(items),
        (items) => runInNewContext('[...items]', { items }),
        (items) => Object.assign(items, { a: 1 }),
        (items) => Object.assign(items, { length: 2 }),
        (items) => new Set(items),
      ),
      ways(
        fields,
        (given) => given,
        (given) => Object.assign(Object.create(null), given),
        (given) => new Point(given),
        (given) => new Place(given),
        (given) => Object.assign(new Point(given), { [Symbol('a')]: 1 }),
        (given) => unlisted(new Point(given), 'a', 1),
        (given) => unlisted(given, 'a', 1),
        (given) => ({ toJSON: () => given.a }),
      ),
      ways(
        fc.constantFrom(0, 2 ** 40, Number.NaN),
        (time) => new Date(time),
        (time) => new Day(time),
        (time) => Object.assign(new Date(time), { a: 1 }),
      ),
    ),
  };
});

const outcomeOf = (work) => {
  try {
    return work();
  } catch ({ message }) {
    return message;
  }
};

function expectNumberedByText(keys) {
  const [index, texts, numbers] = [new KeyIndex(), new KeyTexts(), new Map()];
  const byText = (one) => {
    const text = texts.of(one);
    const found = numbers.get(text) ?? -1;
    return [found, found < 0 ? numbers.set(text, numbers.size).size - 1 : found];
  };
  expect(keys.map((one) => outcomeOf(() => [index.find(one), index.keep(one)]))).toEqual(
    keys.map((one) => outcomeOf(() => byText(one))),
  );
}

test('two keys get one number exactly when they have one text', () => {
  expectNumberedByText([...fc.sample(key, { seed: 1, numRuns: 6000 }), Math.max, [Symbol('no')]]);
});

test('so do many texts and integers, before and after they move to quicker tables', () => {
  const text = fc.string({ unit: fc.constantFrom('\0', 'a', '\x7f', '\x80', 'é'), maxLength: 14 });
  const many = fc.oneof(text, fc.integer({ min: -9, max: 2 ** 23 }), fc.nat(99), primitive);
  expectNumberedByText(
    fc.sample(fc.oneof(many, fc.tuple(many, many)), { seed: 1, numRuns: 20_000 }),
  );
});

test("a key's hash is that of its text", () => {
  const keys = fc.sample(key, { seed: 2, numRuns: 3000 });
  expect(keys.map((one) => outcomeOf(() => hashKey(one)))).toEqual(
    keys.map((one) => outcomeOf(() => hashText(portableKeyText(one)))),
  );
});
