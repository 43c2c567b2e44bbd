import { SparkContext } from 'rddkit';

const add = (a, b) => a + b;
const mean = (values) => values.reduce(add, 0) / values.length;

export const numbers = (rows) =>
  new SparkContext()
    .parallelize(rows)
    .map((n) => n * 3)
    .filter((n) => n % 2 === 0)
    .map((n) => n + 1)
    .sum();

export const words = (lines) =>
  new SparkContext()
    .parallelize(lines)
    .flatMap((line) => line.split(' '))
    .map((word) => [word, 1])
    .reduceByKey(add)
    .collect();

export const twoPartKey = (rows) =>
  new SparkContext()
    .parallelize(rows)
    .map((row) => [[row.region, row.product], row.amount])
    .reduceByKey(add)
    .collect();

export function join([left, right]) {
  const sc = new SparkContext();
  return sc.parallelize(left).join(sc.parallelize(right)).collect();
}

export const groupMean = (rows) =>
  new SparkContext().parallelize(rows).groupByKey().mapValues(mean).collect();

export const sort = (rows) =>
  new SparkContext()
    .parallelize(rows)
    .sortBy((row) => row.score)
    .collect();

export function flights(path, sc = new SparkContext()) {
  const lines = sc.textFile(path);
  const header = lines.first();
  return lines
    .filter((line) => line !== header)
    .map((line) => line.split(','))
    .map((cells) => [cells[3], Number(cells[1])])
    .groupByKey()
    .mapValues(mean)
    .top(10, ([, delay]) => delay);
}

export function tiny([first, second, weights]) {
  const sc = new SparkContext();
  return sc
    .parallelize(weights)
    .join(sc.parallelize(first).union(sc.parallelize(second)))
    .map(([subject, [weight, mark]]) => [subject, (weight * mark) / 100])
    .reduceByKey(add)
    .collect();
}

/** The flights as a job for `rddkit submit`. */
export const analyze = (sc, { input }) => flights(input, sc);
