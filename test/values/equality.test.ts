import 'rddkit/vitest';
import { Month } from '@js-joda/core';
import { Temporal } from '@js-temporal/polyfill';
import { Long } from 'bson';
import dayjs from 'dayjs';
import Decimal from 'decimal.js';
import Immutable from 'immutable';
import { DateTime } from 'luxon';
import moment from 'moment';
import { SparkContext } from 'rddkit';
import { describe, expect, test } from 'vitest';
import { messageOf } from '../support/messages.ts';
import { scratchFolder } from '../support/scratch.ts';

const sc = new SparkContext();
const of = (...rows) => sc.parallelize(rows);

describe('one value', () => {
  test('a cache field does not count', () => {
    const read = DateTime.fromISO('2024-01-01');
    expect(read.weekday).toBe(1);
    expect(of(read)).toHaveRows([DateTime.fromISO('2024-01-01')]);
    expect(of(read, DateTime.fromISO('2024-01-01')).distinct().count()).toBe(1);
  });

  test('its own equals must agree too, also as a key', () => {
    const at = (zone) => DateTime.fromISO('2024-01-01', { zone });
    expect(of(at('Europe/Oslo'), at('Europe/Rome'), at('Europe/Oslo')).distinct().count()).toBe(2);
    expect(
      messageOf(() => expect(of(at('Europe/Oslo'))).toHaveRows([at('Europe/Rome')])),
    ).toContain("what a class's own equals() looks at, such as a time zone");
    expect(of(new Decimal(Number.NaN))).toHaveRows([new Decimal(Number.NaN)]);
  });

  test.each([
    [new Decimal(12), new Decimal(120)],
    [Long.fromBits(0, 1), Long.fromBits(0, 2)],
    [dayjs('2024-01-01'), dayjs('2025-01-01')],
    [Temporal.Duration.from('PT1H'), Temporal.Duration.from('PT2H')],
  ])('a tolerance does not reach into %s', (one, other) => {
    expect(of(one)).not.toHaveRows([other], { tolerance: 1 });
  });

  test('ignoreFields does not reach into it', () => {
    const options = { ignoreFields: ['text', 'd', 'value'] };
    expect(of(new URL('https://a.test/'))).not.toHaveRows([new URL('https://b.test/')], options);
    expect(of(new Decimal(1))).not.toHaveRows([new Decimal(2)], options);
  });

  test('is shown as its text', () => {
    const day = (text) => ({ id: 1, day: Temporal.PlainDate.from(text) });
    expect(
      messageOf(() => expect(of(day('2024-01-01'))).toHaveRows([day('1999-12-31')])),
    ).toContain("- 1   PlainDate('1999-12-31')\n+ 1   PlainDate('2024-01-01')");
    expect(of(day('2024-01-01'))).toMatchInlineSnapshot(`
      parallelize [
        { day: PlainDate('2024-01-01'), id: 1 }
      ]
    `);
  });
});

test("Immutable's collections compare by content, whatever their history", () => {
  const built = Immutable.Map({ b: 2, c: 3 }).set('a', 1).delete('c');
  built.hashCode();
  expect(of(built)).toHaveRows([Immutable.Map({ a: 1, b: 2 })]);
  expect(
    of(built, Immutable.Map({ a: 1, b: 2 }))
      .distinct()
      .count(),
  ).toBe(1);
  expect(of(Immutable.List([1, 2]))).not.toHaveRows([Immutable.List([2, 1])]);
  expect(of(Immutable.List([0.1 + 0.2]))).toHaveRows([Immutable.List([0.3])], { tolerance: 1e-9 });
});

test('a plain array may stand for a regex match, and is the same key', () => {
  const matches = of('a1', ' a1').map((line) => line.match(/a(\d)/));
  expect(matches.distinct()).toHaveRows([['a1', '1']]);
  expect(matches).not.toHaveRows(['a1'.match(/a(\d)/), 'a1'.match(/a(\d)/)]);
});

test('beside other fields, a symbol counts if the expected row has it', () => {
  const TAG = Symbol('tag');
  expect(of({ a: 1, [TAG]: 1 })).toHaveRows([{ a: 1 }]);
  expect(of({ a: 1, [TAG]: 1 })).not.toHaveRows([{ a: 1, [TAG]: 2 }]);
});

test('a hidden field that may be a cache is compared where both have it, and splits no key', () => {
  class Day {
    ms = 0;
    constructor(parts) {
      Object.defineProperty(this, 'parts', { value: parts, writable: true });
    }
  }
  expect(of(new Day({ year: 1970 }))).toHaveRows([new Day()]);
  expect(of(new Day({ year: 1970 }))).not.toHaveRows([new Day({ year: 1971 })]);
  expect(
    of(new Day({ year: 1970 }), new Day())
      .distinct()
      .count(),
  ).toBe(1);
});

test('the members of an enum stay the very same objects', () => {
  class Colour {
    static RED = Object.freeze(new Colour());
    name = 'red';
  }
  const rows = of([Colour.RED, Month.JANUARY]).repartition(2);
  expect(rows.map(([red, month]) => [red === Colour.RED, String(month)])).toHaveRows([
    [true, 'JANUARY'],
  ]);
});

test('a moment is its instant and offset, however it was made', () => {
  expect(of(moment.utc('2024-01-01').add(1, 'day'))).toHaveRows([moment.utc('2024-01-02')]);
  expect(of(moment.utc(0).utcOffset(60))).not.toHaveRows([moment.utc(0)]);
});

test('a hidden link back to the parent is no part of a value', () => {
  class Node {
    kids = [];
    constructor(parent) {
      Object.defineProperty(this, 'parent', { value: parent });
      parent?.kids.push(this);
    }
  }
  const tree = () => new Node(new Node()).parent;
  expect(of(tree())).toHaveRows([tree()]);
  expect(of(tree()).map((root) => root.kids[0].parent === root)).toHaveRows([true]);
});

describe.each([
  ['Blob', () => new Blob(['a'])],
  ['Promise', () => Promise.resolve(1)],
  ['WeakSet', () => new WeakSet()],
  ['NumberFormat', () => new Intl.NumberFormat('en')],
])('a %s, whose state cannot be read', (name, make) => {
  const rowsOf = (...parts) => parts.map((part, id) => ({ files: [part], id }));

  test('equals itself, in any order', () => {
    const rows = rowsOf(make(), make());
    expect(of(...rows)).toHaveRows(rows.toReversed());
  });

  test('is an error where the verdict turns on it, under .not too', () => {
    const rdd = of(...rowsOf(make()));
    const error = `Cannot compare two instances of ${name}, at row.files[0]`;
    expect(() => expect(rdd).toHaveRows(rowsOf(make()))).toThrow(error);
    expect(() => expect(rdd).not.toHaveRows(rowsOf(make()))).toThrow(error);
    const unlike = expect.not.objectContaining({ files: [make()] });
    expect(() => expect(rdd).toHaveRows([unlike])).toThrow(error);
    expect(rdd).not.toHaveRows([{ files: [make()], id: 1 }]);
    expect(rdd).toHaveRows([{ id: 0 }], { ignoreFields: ['files'] });
    expect(() => rdd.distinct().count()).toThrow(`the state of a ${name} cannot be read`);
    expect(() => expect(rdd).toMatchStageSnapshot()).toThrow(`an instance of ${name}`);
  });
});

describe('order', () => {
  test('numbers and bigints share one', () => {
    const sorted = [-Infinity, -1n, 0.5, 2 ** 53, 2n ** 53n + 1n, 1e300];
    expect(
      of(...sorted.toReversed())
        .sortBy((n) => n)
        .collect(),
    ).toEqual(sorted);
    expect(of(1n, 2.5, 4n).histogram([0, 2, 4])[1]).toEqual([1, 2]);
  });

  test('equal items in a sort key need none', () => {
    expect(of([2, { w: 'a' }, 1], [2, { w: 'a' }, 3]).max()).toEqual([2, { w: 'a' }, 3]);
    expect(() => of([2, { w: 'a' }], [2, { w: 'b' }]).max()).toThrow('Cannot order the keys');
  });

  test('values of two classes have none', () => {
    expect(() => of(new Decimal(1), 2).max()).toThrow('Cannot order the keys');
    expect(() => of(dayjs(0), DateTime.fromMillis(1)).max()).toThrow('Cannot order the keys');
  });
});

test('a save writes hidden state where there is no other, and refuses what it cannot read', () => {
  const out = scratchFolder();
  of(Temporal.PlainDate.from('2024-01-31')).saveAsCsvFile(`${out}/csv`);
  expect(sc.csvFile(`${out}/csv`)).toHaveRows([{ value: '2024-01-31' }]);
  of(new Headers({ etag: '1' })).saveAsJsonFile(`${out}/json`);
  expect(sc.jsonFile(`${out}/json`)).toHaveRows([[['etag', '1']]]);
  expect(() => of({ file: new Blob([]) }).saveAsJsonFile(`${out}/blob`)).toThrow(
    'a Blob cannot be read',
  );
});
