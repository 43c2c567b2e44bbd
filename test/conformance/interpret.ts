import { StorageLevel } from 'rddkit';
import { vocabulary } from './vocabulary.ts';

// A pipeline is { calls, action, compare }. A call is [method, ...arguments], and the first is on
// the context. `compare` says how much of the result's order Spark defines.

function argument(sc, given) {
  if (given === null || typeof given !== 'object' || Array.isArray(given)) return given;
  if ('fn' in given) return vocabulary[given.fn];
  if ('rdd' in given) return build(sc, given.rdd);
  if ('rdds' in given) return given.rdds.map((calls) => build(sc, calls));
  return 'level' in given ? StorageLevel[given.level] : given.value;
}

function call(sc, target, [method, ...args]) {
  const values = args.map((given) => argument(sc, given));
  return method === 'runJob' ? sc.runJob(target, ...values) : target[method](...values);
}

export function build(sc, calls) {
  return calls.reduce((target, step) => call(sc, target, step) ?? target, sc);
}

function plain(value) {
  if (value?.asDict) return plain(Object.entries(value.asDict()));
  if (typeof value === 'number') return Number.isFinite(value) ? value + 0 : String(value);
  return typeof value === 'object' && value !== null ? Array.from(value, plain) : (value ?? null);
}

export function outcomeOf(sc, { calls, action }) {
  try {
    const rdd = build(sc, calls);
    const value = plain(call(sc, rdd, action));
    return { partitions: rdd.getNumPartitions(), value };
  } catch (error) {
    return { fails: true, reason: error.message };
  }
}

const bag = (rows) => rows.map((row) => JSON.stringify(row)).sort();
const rounded = (value) =>
  typeof value === 'number' ? Number(value.toPrecision(12)) : (value?.map?.(rounded) ?? value);

const COMPARED = {
  exact: (value) => value,
  bag,
  bagPerPartition: (partitions) => partitions.map(bag),
  keyOrder: (rows) => [rows.map(([key]) => key), bag(rows)],
  keyOrderPerPartition: (partitions) => partitions.map(COMPARED.keyOrder),
  // Without a defined order of rows, the last digits of a mean are not defined either.
  float: (value) => (Array.isArray(value) ? bag(rounded(value)) : rounded(value)),
};

/** The part of an outcome on which the engines must agree. */
export function comparable({ compare }, { fails, partitions, value }) {
  return fails ? 'fails' : { partitions, value: COMPARED[compare](value) };
}
