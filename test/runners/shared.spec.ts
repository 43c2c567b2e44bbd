// Runs against the installed package in every supported runner. The imports of the runner come first.
import * as fc from 'fast-check';
import { SparkContext, TaskError } from 'rddkit';
import { arbitraryRows } from 'rddkit/property';
import { z } from 'zod/v4';

const add = (a: number, b: number) => a + b;
const Sale = z.tuple([z.string(), z.int().min(0).max(9)]);

/** Doubles a price. */
function double(price: number) {
  return price * Number(process.env.FACTOR ?? 2);
}

function totals() {
  const sales = new SparkContext().parallelize([
    ['tea', 2],
    ['jam', 5],
    ['tea', 3],
  ]);
  return sales.mapValues(double).reduceByKey(add);
}

test('checks rows, stages and lineage', () => {
  expect(totals()).toHaveRows([{ key: 'jam', value: 10 }, ['tea', expect.any(Number)]]);
  expect(totals()).toHaveStageOutput(double, [
    ['tea', 4],
    ['tea', 6],
    ['jam', 10],
  ]);
  expect(totals()).toMatchLineage(['parallelize', 'double', 'reduceByKey(add)']);
  // @ts-expect-error: the values are numbers
  expect(totals()).not.toHaveRows([['tea', '10']]);
});

test('names the stage and line, and throws on misuse', () => {
  expect(() => expect(totals()).toHaveStageOutput(double, [])).toThrow(
    /mapValues\(double\).*spec.ts:\d+/,
  );
  expect(() => expect(totals()).not.toHaveStageOutput('dubble', [])).toThrow('No stage matches');
  expect(() =>
    totals()
      .map(() => JSON.parse('{'))
      .count(),
  ).toThrow(TaskError);
  expect(totals().trace()).toContain('Doubles a price.');
});

test('copies rows within this realm, and reads private fields', () => {
  class Money {
    #cents: number;
    constructor(cents: number) {
      this.#cents = cents;
    }
    isFree() {
      return this.#cents === 0;
    }
    get cents() {
      return this.#cents;
    }
  }
  const sc = new SparkContext({ files: { 'a.csv': 'at\n2024-01-02' } });
  expect(sc.csvFile('a.csv', { schema: z.object({ at: z.date() }) })).toHaveRows([
    { at: expect.any(Date) },
  ]);
  expect(sc.parallelize([new Money(0)]).map((money) => money.isFree())).toHaveRows([true]);
  expect(sc.parallelize([new Money(1)])).not.toHaveRows([new Money(2)]);
  expect(sc.parallelize([{ m: new Map([[1, 1]]) }])).not.toHaveRows([{ m: new Map([[1, 2]]) }]);
  expect(
    sc
      .parallelize(Array(5000).fill({ n: [1, 2] }))
      .map((row) => row)
      .collect()[0],
  ).toStrictEqual({ n: [1, 2] });
});

test('checks properties with the same fast-check as this file', () => {
  let runs = 0;
  fc.configureGlobal({ numRuns: 7, seed: 1 });
  expect(double).toTransform({
    from: z.int().min(0).max(9),
    check: (output, input) => runs++ >= 0 && output >= input,
  });
  expect(runs).toBe(7);
  fc.assert(fc.property(arbitraryRows(Sale), (rows) => rows.every(([, price]) => price < 10)));
});

test('checks for cluster bugs', () => {
  let seen = 0;
  expect(totals()).toBeClusterSafe();
  expect(() => expect(totals().map((row) => [row, seen++])).toBeClusterSafe()).toThrow(
    'state is carried',
  );
  expect(seen).toBe(0);
});

test("the cluster check reaches the time zone, the clock and an arrow's this", () => {
  const job = {
    rows: 0,
    count() {
      return totals().map((row) => [row, this.rows++]);
    },
  };
  const check = (rdd: unknown) => () => expect(rdd).toBeClusterSafe();
  expect(check(totals().map(() => new Date(0).getHours()))).toThrow("'time zone'");
  expect(check(totals().map(() => new Date().getUTCDate()))).toThrow("'clock'");
  expect(check(job.count())).toThrow('The state is in `this');
  expect(job.rows).toBe(0);
});

test('checks async stages, and state in private fields', async () => {
  class Ids {
    #last = 0;
    next() {
      return ++this.#last;
    }
  }
  const ids = new Ids();
  const numbered = (sc: SparkContext) => sc.range(3).mapAsync(async () => ids.next());
  await expect((sc: SparkContext) => sc.range(3).mapAsync(async (n) => n)).toBeClusterSafe();
  await expect(expect(numbered).toBeClusterSafe()).rejects.toThrow('The state is in `ids`');
  expect(ids.next()).toBe(1);
});

test('waits for a check whose await was forgotten', () => {
  const factor = (): number => (process.env.UNSAFE ? Math.random() : 2);
  const job = (sc: SparkContext) =>
    sc.range(3).mapAsync(async (n) => {
      await new Promise((done) => setTimeout(done));
      return n * factor();
    });
  expect(job).toBeClusterSafe();
});

test("the runner's own matchers see rows, and ours see hidden state", () => {
  const sc = new SparkContext();
  expect(sc.parallelize([1, 2])).toEqual(sc.parallelize([2, 1]));
  expect(sc.parallelize([1, 2])).toStrictEqual(sc.parallelize([2, 1]));
  expect(sc.parallelize([1])).not.toEqual(sc.parallelize([2]));
  expect(sc.range(2)).toEqual(expect.arrayContaining([1]));
  expect(sc.parallelize([{ a: 1, b: 2 }])).toMatchObject([{ a: 1 }]);
  expect(sc.range(2).stats()).not.toEqual(sc.range(3).stats());
  expect(() => expect(sc.range(2)).not.toContain(1)).toThrow();
  const slots = new WeakMap<object, number>();
  const keep = (owner: object, value: number) => slots.set(owner, value);
  class Day {
    constructor(value: number) {
      keep(this, value);
    }
  }
  const days = sc.parallelize([{ day: new Day(1), total: 0.1 + 0.2 }]);
  const like = (day: Day) => expect.objectContaining({ day, total: 0.3 });
  expect(days).toHaveRows([like(new Day(1))], { tolerance: 0.01 });
  expect(days).not.toHaveRows([like(new Day(2))], { tolerance: 0.01 });
});

test('saves and reads Parquet and Avro', () => {
  const sc = new SparkContext({ saves: 'memory' });
  const rows = [
    {
      id: 2n ** 60n,
      at: new Date(1),
      bytes: Uint8Array.of(255),
      tags: new Map([['a', [{ n: 0.5 }]]]),
    },
  ];
  sc.parallelize(rows).saveAsParquetFile('parquet');
  sc.parquetFile('parquet').saveAsAvroFile('avro');
  sc.avroFile('avro').saveAsParquetFile('gzip', { compression: 'gzip' });
  expect(sc.parquetFile('gzip').collect()).toStrictEqual(rows);
  const schema = z.object({ at: z.date(), bytes: z.instanceof(Uint8Array) });
  expect(sc.avroFile('avro', { schema }).first().at.getTime()).toBe(1);
});

test('stores snapshots', () => {
  expect.assertions(4);
  expect(totals()).toMatchStageSnapshot();
  expect(totals()).toMatchLineage();
  expect(totals().map(() => new Date(0))).toMatchSnapshot();
  expect(totals().stage('parallelize')).toMatchInlineSnapshot(`
    parallelize [
      ['jam', 5]
      ['tea', 2]
      ['tea', 3]
    ]
  `);
});
