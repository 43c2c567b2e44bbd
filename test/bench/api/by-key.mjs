// Each shuffle and counting action, written three times. `key` has `of`, `pair` and `text`; `other`
// is a second input, a tenth the size. A reducer works on amounts, and the rest move whole rows.
import _ from 'lodash';

const PARTITIONS = 4;
const add = (a, b) => a + b;
const addTo = (total, amount) => ({ sum: total.sum + amount, count: total.count + 1 });
const addTotals = (a, b) => ({ sum: a.sum + b.sum, count: a.count + b.count });
const firstTotal = (amount) => ({ sum: amount, count: 1 });
const totalOf = (rows) => ({ sum: _.sumBy(rows, 'amount'), count: rows.length });

function fold(rows, { of, text }, start, merge) {
  const totals = new Map();
  for (const row of rows) {
    const key = of(row);
    const name = text(key);
    const entry = totals.get(name);
    if (entry) entry[1] = merge(entry[1], row);
    else totals.set(name, [key, start(row)]);
  }
  return totals;
}

function append(members, row) {
  members.push(row);
  return members;
}

const groups = (rows, key) => fold(rows, key, (row) => [row], append);
const nameOf =
  ({ of, text }) =>
  (row) =>
    text(of(row));
const lodashFold = (rows, key, total) =>
  _.map(_.groupBy(rows, nameOf(key)), (group) => [key.of(group[0]), total(group)]);

const folding = (start, merge, total) => ({
  plain: (rows, key) => [...fold(rows, key, start, merge).values()],
  lodash: (rows, key) => lodashFold(rows, key, total),
});
const summing = folding(
  (row) => row.amount,
  (sum, row) => sum + row.amount,
  (group) => _.sumBy(group, 'amount'),
);
const averaging = folding(
  (row) => firstTotal(row.amount),
  (total, row) => addTo(total, row.amount),
  totalOf,
);
const counting = folding(
  () => 1,
  (count) => count + 1,
  _.size,
);
const grouping = folding((row) => [row], append, _.identity);

function joining(method, keepsLeft, keepsRight) {
  const join = (rows, { of, text }, groupOf, allGroups) => {
    const [joined, met] = [[], new Set()];
    for (const row of rows) {
      const key = of(row);
      const group = groupOf(text(key));
      if (group) {
        if (keepsRight) met.add(group);
        for (const match of group) joined.push([key, [row, match]]);
      } else if (keepsLeft) joined.push([key, [row, null]]);
    }
    for (const group of keepsRight ? allGroups() : [])
      if (!met.has(group)) for (const row of group) joined.push([of(row), [null, row]]);
    return joined;
  };
  return {
    rddkit: (rdd, { of }, other) => rdd.keyBy(of)[method](other.keyBy(of)).collect(),
    plain(rows, key, other) {
      const found = groups(other, key);
      const all = () => Array.from(found.values(), ([, group]) => group);
      return join(rows, key, (name) => found.get(name)?.[1], all);
    },
    lodash(rows, key, other) {
      const found = _.groupBy(other, nameOf(key));
      const all = () => _.values(found);
      return join(rows, key, (name) => found[name], all);
    },
    hasOther: true,
  };
}

function hashOf(text) {
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = (hash * 31 + text.charCodeAt(at)) | 0;
  return hash >>> 0;
}

function partitioned(rows, { of, text }) {
  const parts = Array.from({ length: PARTITIONS }, () => []);
  for (const row of rows) {
    const key = of(row);
    parts[hashOf(text(key)) % PARTITIONS].push([key, row]);
  }
  return parts;
}

const compare = (a, b) => (a < b ? -1 : a > b ? 1 : 0);
const compareKeys = (a, b) =>
  typeof a === 'string' ? compare(a, b) : compare(a[0], b[0]) || a[1] - b[1];
const sorted = (pairs) => pairs.sort((a, b) => compareKeys(a[0], b[0]));
const keyed = (rows, { of }) => rows.map((row) => [of(row), row]);
const lodashSorted = (pairs) =>
  typeof pairs[0][0] === 'string'
    ? _.sortBy(pairs, 0)
    : _.sortBy(pairs, [([key]) => key[0], ([key]) => key[1]]);
/** Objects have no order. */
const ORDERED = ['string', 'tuple'];

const keysOf = (rows, { of }) => rows.map((row) => of(row));
const namesOf = (rows, key) => new Set(rows.map(nameOf(key)));

function unique(values, text, keeps = () => true) {
  const seen = new Set();
  return values.filter((value) => {
    const name = text(value);
    return !seen.has(name) && keeps(name) && seen.add(name);
  });
}

/** Besides keys, these take whole rows. */
const OF_VALUES = ['string', 'tuple', 'object', 'row'];
const valuesIn = (rdd, key) => (key.isRow ? rdd : rdd.map(key.of));

export const BY_KEY = {
  reduceByKey: { rddkit: (rdd, { pair }) => rdd.map(pair).reduceByKey(add).collect(), ...summing },
  foldByKey: { rddkit: (rdd, { pair }) => rdd.map(pair).foldByKey(0, add).collect(), ...summing },
  reduceByKeyLocally: {
    rddkit: (rdd, { pair }) => rdd.map(pair).reduceByKeyLocally(add),
    ...summing,
  },
  aggregateByKey: {
    rddkit: (rdd, { pair }) =>
      rdd.map(pair).aggregateByKey({ sum: 0, count: 0 }, addTo, addTotals).collect(),
    ...averaging,
  },
  combineByKey: {
    rddkit: (rdd, { pair }) => rdd.map(pair).combineByKey(firstTotal, addTo, addTotals).collect(),
    ...averaging,
  },
  countByKey: { rddkit: (rdd, { of }) => rdd.keyBy(of).countByKey(), ...counting },
  countByValue: {
    rddkit: (rdd, key) => valuesIn(rdd, key).countByValue(),
    ...counting,
    keys: OF_VALUES,
  },
  countApproxDistinct: {
    rddkit: (rdd, key) => [valuesIn(rdd, key).countApproxDistinct()],
    plain: (rows, key) => [namesOf(rows, key).size],
    lodash: (rows, key) => [_.uniqBy(rows, nameOf(key)).length],
    keys: OF_VALUES,
  },
  groupByKey: { rddkit: (rdd, { of }) => rdd.keyBy(of).groupByKey().collect(), ...grouping },
  groupBy: { rddkit: (rdd, { of }) => rdd.groupBy(of).collect(), ...grouping },
  cogroup: {
    rddkit: (rdd, { of }, other) => rdd.keyBy(of).cogroup(other.keyBy(of)).collect(),
    plain(rows, key, other) {
      const [left, right] = [groups(rows, key), groups(other, key)];
      const both = [];
      for (const [name, [of, group]] of left) both.push([of, [group, right.get(name)?.[1] ?? []]]);
      for (const [name, [of, group]] of right) if (!left.has(name)) both.push([of, [[], group]]);
      return both;
    },
    lodash(rows, key, other) {
      const [left, right] = [rows, other].map((side) => _.groupBy(side, nameOf(key)));
      return _.union(_.keys(left), _.keys(right)).map((name) => [
        key.of((left[name] ?? right[name])[0]),
        [left[name] ?? [], right[name] ?? []],
      ]);
    },
    hasOther: true,
  },
  join: joining('join', false, false),
  leftOuterJoin: joining('leftOuterJoin', true, false),
  rightOuterJoin: joining('rightOuterJoin', false, true),
  fullOuterJoin: joining('fullOuterJoin', true, true),
  subtractByKey: {
    rddkit: (rdd, { of }, other) => rdd.keyBy(of).subtractByKey(other.keyBy(of)).collect(),
    plain(rows, key, other) {
      const gone = namesOf(other, key);
      return keyed(rows, key).filter(([of]) => !gone.has(key.text(of)));
    },
    lodash: (rows, key, other) => keyed(_.differenceBy(rows, other, nameOf(key)), key),
    hasOther: true,
  },
  distinct: {
    rddkit: (rdd, key) => valuesIn(rdd, key).distinct().collect(),
    plain: (rows, key) => unique(keysOf(rows, key), key.text),
    lodash: (rows, key) => _.uniqBy(keysOf(rows, key), key.text),
    keys: OF_VALUES,
  },
  intersection: {
    rddkit: (rdd, key, other) => valuesIn(rdd, key).intersection(valuesIn(other, key)).collect(),
    plain(rows, key, other) {
      const wanted = namesOf(other, key);
      return keysOf(rows, key).filter((of) => wanted.delete(key.text(of)));
    },
    lodash: (rows, key, other) => _.intersectionBy(keysOf(rows, key), keysOf(other, key), key.text),
    keys: OF_VALUES,
    hasOther: true,
  },
  subtract: {
    rddkit: (rdd, key, other) => valuesIn(rdd, key).subtract(valuesIn(other, key)).collect(),
    plain(rows, key, other) {
      const gone = namesOf(other, key);
      return keysOf(rows, key).filter((of) => !gone.has(key.text(of)));
    },
    lodash: (rows, key, other) => _.differenceBy(keysOf(rows, key), keysOf(other, key), key.text),
    keys: OF_VALUES,
    hasOther: true,
  },
  partitionBy: {
    rddkit: (rdd, { of }) => rdd.keyBy(of).partitionBy(PARTITIONS).collect(),
    plain: (rows, key) => [].concat(...partitioned(rows, key)),
  },
  repartitionAndSortWithinPartitions: {
    rddkit: (rdd, { of }) => rdd.keyBy(of).repartitionAndSortWithinPartitions(PARTITIONS).collect(),
    plain: (rows, key) => [].concat(...partitioned(rows, key).map(sorted)),
    lodash: (rows, key) => _.flatMap(partitioned(rows, key), lodashSorted),
    keys: ORDERED,
  },
  sortByKey: {
    rddkit: (rdd, { of }) => rdd.keyBy(of).sortByKey().collect(),
    plain: (rows, key) => sorted(keyed(rows, key)),
    lodash: (rows, key) => lodashSorted(keyed(rows, key)),
    keys: ORDERED,
    isOrdered: true,
  },
  sortBy: {
    rddkit: (rdd, { of }) => rdd.sortBy(of).collect(),
    plain: (rows, key) => sorted(keyed(rows, key)).map(([, row]) => row),
    lodash: (rows, key) => _.map(lodashSorted(keyed(rows, key)), 1),
    keys: ORDERED,
    isOrdered: true,
  },
  repartition: {
    rddkit: (rdd) => rdd.repartition(PARTITIONS).collect(),
    plain(rows) {
      const parts = Array.from({ length: PARTITIONS }, () => []);
      for (const [at, row] of rows.entries()) parts[at % PARTITIONS].push(row);
      return [].concat(...parts);
    },
    keys: ['row'],
  },
  count: {
    rddkit: (rdd) => [rdd.filter((row) => row.amount > 5000).count()],
    plain: (rows) => [rows.filter((row) => row.amount > 5000).length],
    lodash: (rows) => [_.filter(rows, (row) => row.amount > 5000).length],
    keys: ['row'],
  },
  cache: {
    rddkit(rdd) {
      const kept = rdd.filter((row) => row.amount > 5000).cache();
      return [kept.count(), kept.map((row) => row.amount).sum()];
    },
    plain(rows) {
      const kept = rows.filter((row) => row.amount > 5000);
      return [kept.length, kept.map((row) => row.amount).reduce(add)];
    },
    keys: ['row'],
  },
};
