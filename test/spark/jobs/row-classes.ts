import { defineJob } from 'rddkit';

// Spark sends a row only if every machine has its class. The cluster check must draw the same line.

const define = () =>
  class Box {
    constructor(n) {
      this.n = n;
    }
  };
const Loaded = define();
const boxed = (n) => new (define())(n);
const pairs = (sc, make) => sc.range(4).map((n) => [n % 2, make(n)]);
const sizes = (rows) =>
  rows
    .groupByKey()
    .mapValues((all) => all.length)
    .collect();

export const refused = {
  collected: (sc) => pairs(sc, boxed).groupByKey().collect(),
  shuffled: (sc) => sizes(pairs(sc, boxed)),
  'shuffled though partitioned': (sc) => sizes(pairs(sc, Number).partitionBy(2).mapValues(boxed)),
  cached: (sc) => pairs(sc, boxed).cache().count(),
  coalesced: (sc) => pairs(sc, boxed).coalesce(1).count(),
  paired: (sc) => pairs(sc, boxed).cartesian(sc.range(2)).count(),
  'deep in a row': (sc) => sizes(pairs(sc, (n) => ({ all: new Map([[n, boxed(n)]]) }))),
  'beside a loaded class of the same code': (sc) =>
    sizes(pairs(sc, (n) => [new Loaded(n), boxed(n)])),
  'kept in a captured object': (sc) => {
    const kept = {};
    return pairs(sc, (n) => {
      kept.Box ??= define();
      return new kept.Box(n);
    })
      .cache()
      .count();
  },
  'made by an async stage': async (sc) =>
    sizes(
      await sc
        .range(4)
        .mapAsync(async (n) => [0, boxed(n)])
        .ready(),
    ),
};

export const accepted = {
  'used within the task': (sc) => sizes(pairs(sc, boxed).mapValues(({ n }) => n)),
  counted: (sc) => pairs(sc, boxed).count(),
  saved: (sc, folder) => pairs(sc, boxed).values().saveAsJsonFile(folder),
  'an error': (sc) => sizes(pairs(sc, () => new (class Bad extends Error {})())),
  loaded: (sc) => pairs(sc, (n) => new Loaded(n)).collect(),
  "the driver's": (sc) => {
    const Box = define();
    return pairs(sc, (n) => new Box(n))
      .groupByKey()
      .collect();
  },
  "the driver's, around a sum of fractions": (sc) => {
    const Box = define();
    return sc
      .parallelize([0.1, 0.2, 0.3, 0.7])
      .map((n) => new Box(n))
      .reduce((a, b) => new Box(a.n + b.n));
  },
  "in the driver's rows": (sc) => sc.parallelize([1, 2].map(boxed)).repartition(2).count(),
  'in a broadcast': (sc) => {
    const box = sc.broadcast(boxed(1));
    return sizes(pairs(sc, () => box.value));
  },
  'in a zero': (sc) =>
    pairs(sc, Number)
      .aggregateByKey(
        boxed(0),
        (box, n) => Object.assign(box, { n: box.n + n }),
        (box, { n }) => Object.assign(box, { n: box.n + n }),
      )
      .collect(),
  'only in the result': (sc) => boxed(sc.range(4).count()),
};

export default defineJob({
  async run(sc, { folder }) {
    const outcomes = {};
    for (const [name, run] of Object.entries({ ...refused, ...accepted })) {
      try {
        await run(sc, folder);
        outcomes[name] = 'ran';
      } catch (error) {
        outcomes[name] = error.message;
      }
    }
    return outcomes;
  },
});
