import { basename } from 'node:path';
import lodash from 'lodash';
import { defineJob, StorageLevel } from 'rddkit';
import { z } from 'zod';

// Each case gives the same on Spark as in one process.

let threshold = 0;
const rates = new Map();
const startedIn = process.pid;
const Even = z.int().refine((n) => n % 2 === 0);
const formatter = new Intl.NumberFormat('en');
const isLarge = (n) => n > threshold;
const times = (factor) => (n) => n * factor;
const triple = times(3);

class Shape {
  static unit = 'cm';
  constructor(side) {
    this.side = side;
  }
  describe() {
    return `${this.side}${Shape.unit}`;
  }
}

const UNIT = Symbol('unit');
class Tally extends Map {
  total = 3;
  [UNIT] = 'kg';
  describe() {
    return `${this.total}${this[UNIT]} in ${this.size}`;
  }
}

class Scaler {
  factor = 10;
  scale = (n) => n * this.factor;
  apply(rdd) {
    return rdd.map((n) => n + this.factor).map(this.scale);
  }
}

class Secret {
  #value = 4;
  get value() {
    return this.#value;
  }
}
const secret = new Secret();

const cases = {
  captured(sc) {
    const header = sc.parallelize(['h', 'a']).first();
    const wanted = new Set(['a', 'h']);
    return sc
      .parallelize(['h', 'a', 'b'])
      .filter((word) => word !== header && wanted.has(word))
      .collect();
  },
  moduleData(sc) {
    threshold = 1;
    rates.set(2, 20);
    const before = sc
      .range(4)
      .filter(isLarge)
      .map((n) => rates.get(n) ?? null)
      .collect();
    threshold = 2;
    Shape.unit = 'm';
    return [
      before,
      sc
        .range(4)
        .filter(isLarge)
        .map((n) => new Shape(n).describe())
        .collect(),
      sc
        .range(1)
        .map(() => startedIn)
        .first() === process.pid,
    ];
  },
  helpers(sc) {
    const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));
    const addTo = ((base, n) => base + n).bind(null, 100);
    return sc.range(4).map(triple).map(factorial).map(addTo).map(String).collect();
  },
  imports: (sc) =>
    sc
      .parallelize(['a/foo bar'])
      .map(basename)
      .map(lodash.camelCase)
      .map((word) => [lodash.upperFirst(word), formatter.format(1e6), secret.value])
      .collect(),
  schemas(sc) {
    const Local = z.object({ n: z.int().min(1), at: z.string().default('x') });
    return sc
      .range(4)
      .filter((n) => Even.safeParse(n).success)
      .flatMap((n) => (Local.safeParse({ n }).success ? [Local.parse({ n })] : []))
      .collect();
  },
  methods: (sc) => new Scaler().apply(sc.range(2)).collect(),
  sharedVariable(sc) {
    let count = 0;
    const step = () => count++;
    return sc
      .range(0, 3, 1, 1)
      .map(() => step() + count)
      .collect();
  },
  rowTypes(sc) {
    Shape.unit = 'ft';
    class Square extends Shape {
      area() {
        return this.side ** 2;
      }
    }
    const values = [
      new Date(5),
      new Map([[1n, new Set([undefined])]]),
      Uint8Array.of(1),
      Number.NaN,
      -0,
      new URL('http://example.com/'),
    ];
    const shapes = sc
      .parallelize([new Square(2)])
      .union(sc.range(3, 4).map((n) => new Square(n)))
      .keyBy((shape) => shape)
      .groupByKey();
    return [
      sc
        .parallelize(values)
        .zipWithIndex()
        .sortBy(([, at]) => at)
        .keys()
        .collect(),
      shapes
        .map(([, [shape]]) => [shape.area(), [shape.describe(), shape instanceof Square]])
        .sortByKey()
        .collect(),
      shapes
        .keys()
        .collect()
        .every((shape) => shape instanceof Square),
    ];
  },
  unusualRows(sc) {
    const rows = sc.range(1).map(() => {
      const twice = { n: 1 };
      const match = ' id=7'.match(/id=(?<id>\d)/);
      return [0, { match, twice: [twice, twice], holes: new Array(2), tally: new Tally([[1, 2]]) }];
    });
    return rows
      .groupByKey()
      .map(([, [{ match, twice, holes, tally }]]) => [
        match.groups.id,
        twice[0] === twice[1],
        0 in holes,
        tally.describe(),
      ])
      .collect();
  },
  sharedValues(sc) {
    const names = sc.broadcast({ 1: 'one' });
    const seen = sc.accumulator([], { zero: [], addInPlace: (a, b) => a.concat(b) });
    const counters = sc.counters('rows');
    const counted = sc
      .range(3)
      .map((n) => counters.add('rows') ?? n)
      .persist(StorageLevel.DISK_ONLY);
    counted.sortBy((n) => -n).foreach((n) => seen.add([names.value[n] ?? '']));
    const whileCached = [counted.count(), counters.get('rows')];
    counted.unpersist().sortBy(Number).count();
    return [seen.value.sort(), whileCached, counters.get('rows')];
  },
  async asyncStages(sc) {
    const calls = sc.accumulator(0);
    const doubled = await sc
      .range(5)
      .mapAsync(async (n) => calls.add(1) ?? n * 2, { concurrency: 2 })
      .ready();
    await doubled.foreachPartitionAsync(async (rows) => calls.add([...rows].length * 10));
    return [
      doubled.sum(),
      doubled.takeSample(false, 2, 1),
      doubled.sample(false, 0.5, 3).collect(),
      calls.value,
    ];
  },
  longChain(sc) {
    let rdd = sc.range(0, 2, 1, 1);
    for (let round = 0; round < 450; round++) rdd = rdd.map((n) => n + 1);
    return rdd.collect();
  },
};

export const caseNames = Object.keys(cases);

export default defineJob({ run: (sc, { name }) => cases[name](sc) });
