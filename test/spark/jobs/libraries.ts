import { randomUUID } from 'node:crypto';
import { Socket } from 'node:net';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { Temporal } from '@js-temporal/polyfill';
import { Decimal } from 'decimal.js';
import _ from 'lodash';
import { LRUCache } from 'lru-cache';
import { DateTime, Settings } from 'luxon';
import { Temporal as SmallTemporal } from 'temporal-polyfill';
import { z } from 'zod';
import compiled from './compiled.cjs';

// The job's state where it lies inside, or behind, what a package has made.

let rate = 1;
const priced = _.memoize((n) => n * rate);
const batchId = _.once(() => randomUUID());
const idOf = _.memoize(() => randomUUID());
const connect = _.once(() => new Socket());

const rates = new LRUCache({ max: 9 });
const banned = new Set();
const Order = z.object({ n: z.number().refine((n) => n >= rate) }).superRefine(({ n }, context) => {
  if (banned.has(n)) context.addIssue({ code: 'custom' });
});

const numbers = (sc) => sc.range(0, 4, 1, 4);

export const libraryCases = {
  memoizeAndOnce(sc) {
    rate = 5;
    const ids = [batchId(), idOf('a')].join();
    connect();
    return numbers(sc)
      .map((n) => [priced(n), [batchId(), idOf('a')].join() === ids, connect().destroyed])
      .collect();
  },
  refinements(sc) {
    rate = 1;
    banned.add(2);
    return numbers(sc)
      .map((n) => Order.safeParse({ n }).success)
      .collect();
  },
  collections(sc) {
    const own = new LRUCache({ max: 9, ttl: 600_000 }).set(2, 'b');
    rates.set(1, 'a');
    return numbers(sc)
      .map((n) => rates.peek(n) ?? own.has(n))
      .collect();
  },
  boundMethod(sc) {
    class Job {
      #Even = z.int().refine((n) => n % 2 === 0);
      keep(n) {
        return this.#Even.safeParse(n).success;
      }
    }
    const job = new Job();
    return numbers(sc).filter(job.keep.bind(job)).collect();
  },
  curried(sc) {
    const [add, less] = [_.curry((a, b, c) => a + b + c)(1), _.partial((a, b) => a - b, _, 1)];
    return numbers(sc)
      .map((n) => [add(n)(1), less(n)])
      .collect();
  },
  promisified(sc) {
    const [compress, double] = [promisify(gzip), promisify((n, done) => done(null, n * 2))];
    return numbers(sc)
      .mapAsync(async (n) => [(await compress('a')).length, await double(n)])
      .collectAsync();
  },
  settings(sc) {
    const { precision } = Decimal;
    const read = (n) => [new Decimal(n).div(3).toString(), DateTime.fromMillis(0).hour];
    Decimal.set({ precision: 3 });
    Settings.defaultZone = 'Asia/Tokyo';
    const changed = numbers(sc).map(read).collect();
    Decimal.set({ precision });
    Settings.defaultZone = 'utc';
    return [changed, numbers(sc).map(read).collect()];
  },
  temporal: (sc) =>
    [Temporal, SmallTemporal].map(({ Duration, Instant, PlainDate }) => {
      const start = Instant.from('2024-03-31T00:30Z');
      return numbers(sc)
        .map((n) => [
          new PlainDate(2024, 2, 28 + (n % 2)),
          [
            start.add({ hours: n }).toZonedDateTimeISO('Europe/Berlin'),
            Duration.from({ milliseconds: 1500 }),
          ],
        ])
        .groupByKey()
        .flatMap(([day, all]) =>
          all.map(([at, lag]) => `${day.dayOfYear} ${at.hour} ${lag.milliseconds}`),
        )
        .collect()
        .sort();
    }),
  compiledCommonJs(sc) {
    compiled.setRate(3);
    return numbers(sc)
      .map((n) => [new compiled.Scaler().scale(n), compiled.rate, compiled.start().getTime()])
      .collect();
  },
};
