import 'rddkit/vitest';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SparkContext } from 'rddkit';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { messageOf } from '../support/messages.ts';
import { scratchFolder } from '../support/scratch.ts';

const ORDERS = 's3://shop/orders.csv';
const OUT = 's3://shop/totals';
const Order = z.object({ id: z.number(), total: z.number(), at: z.date().optional() });
const inMemory = (files = {}) => new SparkContext({ files, saves: 'memory' });

describe('rows as stand-ins', () => {
  const at = new Date('2024-01-31T10:00:00Z');

  test.each(['csvFile', 'jsonFile'])('%s checks them with its schema', (reader) => {
    const sc = inMemory({
      [ORDERS]: [
        { id: 1, total: 9.5, at },
        { id: 2, total: '3' },
        { id: 3, total: 'much' },
      ],
    });
    const bad = [];
    const rows = sc[reader](ORDERS, { schema: Order, onBadRow: (row) => bad.push(row) });
    expect(rows.collect()).toStrictEqual([
      { id: 1, total: 9.5, at },
      { id: 2, total: 3 },
    ]);
    expect(bad).toMatchObject([{ file: ORDERS, line: 3, column: 'total' }]);
    expect(() => sc[reader](ORDERS, { schema: Order }).count()).toThrow(
      `${ORDERS}:3, column total`,
    );
  });

  test('without a schema they are what the format would give', () => {
    const sc = inMemory({ a: [{ n: 9.5, at, none: null }, { late: [1] }] });
    expect(sc.csvFile('a').collect()).toStrictEqual([
      { n: '9.5', at: at.toISOString(), none: '', late: '' },
      { n: '', at: '', none: '', late: '[1]' },
    ]);
    expect(sc.jsonFile('a').first()).toStrictEqual({ n: 9.5, at: at.toISOString(), none: null });
    const loose = z.looseObject({ at: z.date().optional() });
    expect(sc.csvFile('a', { schema: loose }).first()).toMatchObject({ n: '9.5', at });
  });

  test.each([
    [{ header: false }, { _c0: '12', _c1: '' }],
    [{ header: ['p', 'q'] }, { p: '12', q: '' }],
    [
      { schema: z.object({ unitPrice: z.number(), note: z.string().optional() }) },
      { unitPrice: 12 },
    ],
    [{ schema: z.object({ unitPrice: z.string().or(z.number()) }) }, { unitPrice: '12' }],
  ])('they follow option %# as a file does', (options, row) => {
    const text = `${'header' in options ? '' : 'Unit Price,note\n'}12,`;
    const sc = inMemory({ rows: [{ 'Unit Price': 12, note: null }], text });
    expect(sc.csvFile('rows', options).collect()).toStrictEqual([row]);
    if (options.header !== false)
      expect(sc.csvFile('text', options).collect()).toStrictEqual([row]);
  });

  test('they may stand for a key=value folder, and folders come in the order of a disk', () => {
    const sc = inMemory({ 'x/k=a b': [{ n: 2 }], 'x/k=a': [{ n: 1 }] });
    expect(sc.jsonFile('x').collect()).toEqual([
      { n: 1, k: 'a' },
      { n: 2, k: 'a b' },
    ]);
  });

  test('they are copied, in and out', () => {
    const rows = [{ tags: ['a'] }];
    const sc = inMemory({ a: rows });
    rows[0].tags.push('b');
    const schema = z.object({ tags: z.array(z.string()) });
    sc.jsonFile('a', { schema }).foreach((row) => row.tags.push('c'));
    expect(sc.jsonFile('a', { schema }).collect()).toEqual([{ tags: ['a'] }]);
  });

  test('strings are lines, and other rows are no text', () => {
    const sc = inMemory({ lines: ['a', ''], rows: [{ n: 1 }], none: [] });
    expect(sc.textFile('lines').collect()).toEqual(['a', '']);
    expect(sc.csvFile('none').count()).toBe(0);
    expect(() => sc.textFile('rows').count()).toThrow('must be text or a list of lines');
    expect(() => sc.binaryFiles('lines').count()).toThrow('must be bytes or text, not rows');
    expect(() => sc.csvFile('lines').count()).toThrow('lines:1: a row that stands in for CSV');
    expect(() => sc.addFile('rows')).toThrow('must be text or bytes, not rows');
  });
});

describe('saves in memory', () => {
  const save = (sc, rows, options) => sc.parallelize(rows, 2).saveAsCsvFile(OUT, options);

  test('they obey the four modes, and are read back', () => {
    const sc = inMemory();
    const holds = (...numbers) => {
      expect(sc.saved(`${OUT}/`).collect()).toEqual(numbers.map((n) => ({ n })));
      expect(sc.csvFile(OUT).collect()).toEqual(numbers.map((n) => ({ n: String(n) })));
    };
    save(sc, [{ n: 1 }]);
    expect(() => save(sc, [{ n: 2 }])).toThrow(`${OUT} already exists`);
    save(sc, [{ n: 3 }], { mode: 'ignore' });
    holds(1);
    save(sc, [{ n: 4 }, { n: 5 }], { mode: 'append', gzip: true });
    holds(1, 4, 5);
    save(sc, [], { mode: 'overwrite' });
    holds();
  });

  test('the same rows are refused as on a disk, and a failed save changes nothing', () => {
    const sc = inMemory();
    save(sc, [{ n: 1 }], { header: false });
    const append = { mode: 'append', header: false };
    expect(() => save(sc, [{ other: 1 }], append)).toThrow("'other' is not one of them");
    expect(() => save(sc, [{ n: 2 }, { n: '\ud800' }], { mode: 'overwrite' })).toThrow('surrogate');
    expect(sc.saved(OUT)).toHaveRows([{ n: 1 }]);
    expect(sc.csvFile(OUT)).toHaveRows([{ n: '1' }]);
  });

  test('no disk is touched, and an append keeps what is on it', () => {
    const [real, fresh] = ['real', 'fresh'].map((name) => join(scratchFolder(), name));
    new SparkContext().parallelize(['old'], 1).saveAsTextFile(real);
    const sc = inMemory();
    sc.parallelize(['new']).saveAsTextFile(real, { mode: 'append' });
    sc.parallelize(['new']).saveAsTextFile(fresh);
    expect(sc.textFile(real).collect()).toEqual(['old', 'new']);
    expect([readdirSync(real), existsSync(fresh)]).toEqual([['_SUCCESS', 'part-00000'], false]);
  });

  test.each(['', '/part-00000'])('a save to the stand-in state%s is always in memory', (inner) => {
    const state = join(scratchFolder(), 'state');
    new SparkContext().parallelize(['real'], 1).saveAsTextFile(state);
    const sc = new SparkContext({ files: { [state + inner]: 'fake' } });
    const add = (mode) => sc.parallelize([mode]).saveAsTextFile(state, { mode });
    expect(() => add('error')).toThrow('already exists');
    add('append');
    expect(sc.textFile(state).collect()).toEqual(['fake', 'append']);
    add('overwrite');
    expect(sc.textFile(state).collect()).toEqual(['overwrite']);
    expect(readFileSync(join(state, 'part-00000'), 'utf8')).toBe('real\n');
  });

  test("a real table's other folders stay, unless all of it is overwritten", () => {
    const table = scratchFolder({ 'day=1/part-00000': '{"n":1}', 'day=2/part-00000': '{"n":2}' });
    const sc = inMemory();
    sc.parallelize([{ n: 3 }]).saveAsJsonFile(`${table}/day=1`, { mode: 'overwrite' });
    expect(sc.jsonFile(table).map(({ n }) => n)).toHaveRows([3, 2]);
    sc.parallelize([{ n: 4, day: 1 }]).saveAsJsonFile(table, {
      mode: 'overwrite',
      partitionBy: ['day'],
    });
    expect(() => sc.jsonFile(`${table}/day=2`).count()).toThrow('its folder was overwritten');
  });

  test('an append takes the columns of rows that stand in', () => {
    const sc = inMemory({ [OUT]: [{ a: 1, b: 2 }] });
    expect(() => save(sc, [{ c: 1 }], { mode: 'append' })).toThrow("its columns are ['a', 'b']");
    save(sc, [{ b: 4, a: 3 }], { mode: 'append' });
    expect(sc.csvFile(OUT)).toHaveRows([
      { a: '1', b: '2' },
      { a: '3', b: '4' },
    ]);
  });

  test('an RDD follows an overwrite of its input, as on a disk', () => {
    const sc = inMemory();
    sc.parallelize([1], 1).saveAsJsonFile('state');
    const next = sc.jsonFile('state').map((n) => n + 1);
    next.saveAsJsonFile('state', { mode: 'overwrite' });
    expect(next.collect()).toEqual([3]);
    expect(sc.saved('state').collect()).toEqual([2]);
  });

  test('a job that reads its own save can be checked', () => {
    const job = (sc) => {
      sc.csvFile(ORDERS, { schema: Order }).saveAsJsonFile(OUT);
      return sc.jsonFile(OUT).count();
    };
    expect(job).toBeClusterSafe({ files: { [ORDERS]: [{ id: 1, total: 2 }] } });
  });
});

describe('sc.saved', () => {
  const orders = [
    { id: 1, total: 9.5 },
    { id: 2, total: 4 },
  ];
  const double = (order) => ({ ...order, total: order.total * 2 });

  test.each([OUT, ORDERS])('a failure follows a row saved to %s back to its source', (output) => {
    const sc = inMemory({ [ORDERS]: orders });
    sc.csvFile(ORDERS, { schema: Order }).map(double).saveAsJsonFile(output, { mode: 'overwrite' });
    const message = messageOf(() =>
      expect(sc.saved(output)).toHaveRows([double(orders[0]), orders[1]]),
    );
    expect(message).toMatch(/Wrong rows in stage: saveAsJsonFile {2}here/);
    expect(message).toContain(
      `  map(double)  { id: 2, total: 8 }\n  csvFile      { id: 2, total: 4 }  ${ORDERS}:2`,
    );
  });

  test('a missing row is followed to the file that had it', () => {
    const sc = inMemory({ [ORDERS]: orders });
    const large = sc.csvFile(ORDERS, { schema: Order }).filter((order) => order.total > 5);
    large.saveAsJsonFile(OUT);
    large.saveAsJsonFile(OUT, { mode: 'append' });
    expect(messageOf(() => expect(sc.saved(OUT)).toHaveRows([orders[0], ...orders]))).toContain(
      `was last seen in csvFile of ${ORDERS}.\nIt is gone after filter`,
    );
    expect(large).toMatchLineage(['csvFile', 'filter']);
  });

  test('its rows are those of the run that saved them', () => {
    const sc = inMemory();
    let factor = 1;
    const row = { n: 0 };
    sc.range(0, 2, 1, 1)
      .map((n) => Object.assign(row, { n: n * factor }))
      .saveAsJsonFile(OUT);
    factor = 5;
    expect(sc.saved(OUT)).toHaveRows([{ n: 0 }, { n: 1 }]);
    expect(messageOf(() => expect(sc.saved(OUT)).toHaveRows([{ n: 0 }]))).toContain(
      'when it runs again',
    );
  });

  test('it refuses a table that saves to its folders have changed', () => {
    const sc = inMemory();
    sc.parallelize([{ n: 1, day: 1 }]).saveAsJsonFile('t', { partitionBy: ['day'] });
    expect(() => sc.saved('t/day=1')).toThrow("also come from a save to 't'");
    sc.parallelize([{ n: 2 }]).saveAsJsonFile('t/day=1', { mode: 'overwrite' });
    expect(sc.saved('t/day=1')).toHaveRows([{ n: 2 }]);
    expect(() => sc.saved('t')).toThrow("also come from a save to 't/day=1'");
  });

  test('order counts after a sort', () => {
    const sc = inMemory();
    sc.parallelize([2, 1])
      .sortBy((n) => n)
      .saveAsJsonFile(OUT);
    expect(sc.saved(OUT)).toHaveRows([1, 2]);
    expect(sc.saved(OUT)).not.toHaveRows([2, 1]);
  });

  test('for a path with nothing saved, it lists those that have', () => {
    const sc = inMemory();
    expect(() => sc.saved(OUT)).toThrow('Nothing was saved at all.');
    sc.range(1).saveAsJsonFile(OUT);
    expect(() => sc.saved('total')).toThrow(
      `Nothing was saved to 'total'. These were saved:\n  '${OUT}'`,
    );
    expect(() => new SparkContext().saved(OUT)).toThrow("{ saves: 'memory' }");
    expect(() => new SparkContext({ saves: 'ram' })).toThrow("one of 'disk', 'memory'");
  });
});
