import 'rddkit/vitest';
import { SparkContext } from 'rddkit';
import { describe, expect, test } from 'vitest';

const add = (a, b) => a + b;
const legs = (sc) =>
  sc.parallelize([
    ['t', 'LHR'],
    ['t', 'JFK'],
    ['u', 'CDG'],
    ['u', 'AMS'],
  ]);
const groups = (sc) => legs(sc).groupByKey();
const tied = (sc) =>
  sc
    .parallelize([
      ['ada', 9],
      ['bo', 9],
      ['cy', 1],
    ])
    .reduceByKey(add);

describe('position counts', () => {
  test.each(
    Object.entries({
      'in a pair': (sc) => groups(sc).map(([, [from, to]]) => [from, to]),
      'in a tuple in a field': (sc) =>
        groups(sc).mapValues((stops) => ({ trip: [stops[0], stops[1]] })),
      'in a tuple that later stages pass on': (sc) =>
        groups(sc)
          .mapValues(([a, b]) => [a, b])
          .filter(Boolean)
          .map(([id, trip]) => {
            const row = { id, trip };
            return row;
          }),
      'in a key': (sc) =>
        groups(sc)
          .map(([id, stops]) => [stops, id])
          .groupByKey()
          .keys(),
      'in the tuples of a flatMap': (sc) =>
        groups(sc).flatMap(([, stops]) => [[stops[0], stops[1]]]),
      'in the tuple of a reducer': (sc) =>
        legs(sc)
          .mapValues((stop) => [stop, stop])
          .reduceByKey((a, b) => [a[0], b[1]]),
      "in the tuple of an action's reducer": (sc) =>
        sc
          .parallelize([
            [1, 1],
            [2, 2],
          ])
          .reduce((a, b) => [a[0], b[1]]),
      'in a list sorted without a tie-break': (sc) =>
        groups(sc).mapValues((stops) => stops.toSorted((a, b) => a.length - b.length)),
      'in a list sorted by a statement': (sc) =>
        groups(sc).mapValues((stops) => {
          stops.sort((a, b) => a.length - b.length);
          return stops;
        }),
      'in rows that the driver sorts': (sc) =>
        tied(sc)
          .collect()
          .sort((a, b) => b[1] - a[1]),
      'in a ranking': (sc) => tied(sc).top(2, ([, n]) => n),
      'in the names of a ranking': (sc) =>
        tied(sc)
          .takeOrdered(2, ([, n]) => -n)
          .map(([name]) => name),
      'in the first rows of a sort': (sc) => ({
        best: tied(sc)
          .sortBy(([, n]) => -n)
          .keys()
          .take(2),
      }),
    }),
  )('%s', (_, job) => {
    expect(job).not.toBeClusterSafe();
  });
});

describe('position does not count', () => {
  const addTo = (list, items) => list.push(...items);
  test.each(
    Object.entries({
      'in a group of two': groups,
      'in a group inside a tuple': (sc) =>
        groups(sc).map(([id, stops]) => [id, stops.length, stops]),
      'in a mapped and filtered group': (sc) =>
        groups(sc).mapValues((stops) => stops.filter(Boolean).map((stop) => [stop, 1])),
      'in a list built by spreading': (sc) =>
        legs(sc)
          .mapValues((stop) => [stop])
          .reduceByKey((a, b) => [...a, ...b]),
      'in a list that starts as two items': (sc) =>
        groups(sc).mapValues((stops) => {
          const all = ['x', 'y'];
          addTo(all, stops);
          return all;
        }),
      'in lists that are concatenated': (sc) =>
        legs(sc)
          .mapValues((stop) => [stop, stop.toLowerCase()])
          .reduceByKey((a, b) => a.concat(b)),
      'in a field that a spread replaces': (sc) =>
        groups(sc).mapValues((stops) => ({ stops: [1, 2], ...{ stops } })),
      'in a name that hides a tuple': (sc) =>
        groups(sc).mapValues((stops) => {
          const pair = [1, 2];
          if (stops.length > 0) {
            const pair = stops;
            return pair;
          }
          return pair;
        }),
      'in groups that were collected and parallelized': (sc) =>
        sc.parallelize(groups(sc).collect()),
      'among collected rows': (sc) => ({
        rows: groups(sc).collect(),
        keys: groups(sc).keys().collect().map(String),
      }),
      'among the results of actions in a loop': (sc) =>
        groups(sc)
          .keys()
          .collect()
          .map((id) => legs(sc).lookup(id)),
      'in a ranking that is added up': (sc) =>
        tied(sc)
          .top(2, ([, n]) => n)
          .map(([, n]) => n),
    }),
  )('%s', (_, job) => {
    expect(job).toBeClusterSafe();
  });
});

describe("ordered: 'lists'", () => {
  const options = { ordered: 'lists' };

  test('counts order inside rows', () => {
    expect(() => expect(groups(new SparkContext())).toBeClusterSafe(options)).toThrow(
      /at fault: .*groupByKey.*\nBug: it relies on the order of rows after a shuffle/,
    );
    expect(groups).not.toBeClusterSafe(options);
    expect((sc) => ({ trips: groups(sc).collect() })).not.toBeClusterSafe(options);
  });

  test('but not among them', () => {
    const sorted = (sc) => groups(sc).mapValues((stops) => stops.sort());
    expect(sorted).toBeClusterSafe(options);
    expect((sc) => [sorted(sc), sorted(sc).keys().collect()]).toBeClusterSafe(options);
    expect((sc) => ({ ids: sorted(sc).collect().map(String) })).toBeClusterSafe(options);
    expect(sorted).not.toBeClusterSafe({ ordered: true });
  });

  test('is the only word that ordered takes', () => {
    expect(() => expect(groups).not.toBeClusterSafe({ ordered: 'rows' })).toThrow(
      "true, false or 'lists'",
    );
  });
});
