import { types } from 'node:util';
import { isStatCounter } from '../engine/actions/stat-counter.ts';
import { handleOf } from '../engine/plan/session.ts';
import type { RDD } from '../rdd.ts';
import { isObject, kindOf } from '../values/kinds.ts';

const MAX_DEPTH = 200;

type Replace = (part: object) => unknown;

/** A value with some parts replaced. Only what holds one of those is copied. */
function replacing(value: unknown, replace: Replace, ancestors: object[] = []): unknown {
  if (!isObject(value) || ancestors.length > MAX_DEPTH || ancestors.includes(value)) return value;
  const replaced = replace(value);
  if (replaced !== undefined) return replaced;
  const isCollection = Array.isArray(value) || types.isMap(value) || types.isSet(value);
  if (!isCollection && !/^(object|instance)$/.test(kindOf(value))) return value;
  const parts = isCollection ? [...(value as Iterable<unknown>)] : Object.values(value);
  ancestors.push(value);
  const changed = parts.map((part) => replacing(part, replace, ancestors));
  ancestors.pop();
  if (changed.every((part, at) => Object.is(part, parts[at]))) return value;
  if (types.isMap(value)) return new Map(changed as [unknown, unknown][]);
  if (isCollection) return types.isSet(value) ? new Set(changed) : changed;
  return Object.fromEntries(Object.keys(value).map((name, at) => [name, changed[at]]));
}

const asFigures: Replace = (part) => (isStatCounter(part) ? part.asDict() : undefined);

/** What a job returned, as data: each RDD in it is collected, and a StatCounter gives its figures. */
export async function asData(result: unknown): Promise<unknown> {
  const rows = new Map<object, unknown>();
  replacing(result, (part) => {
    const handle = handleOf(part);
    if (!handle) return undefined;
    if (!handle.node)
      throw new TypeError("The job's result holds a SparkContext. Return RDDs or values.");
    rows.set(part, undefined);
    return part;
  });
  for (const rdd of rows.keys())
    rows.set(rdd, replacing(await (rdd as RDD<unknown>).collectAsync(), asFigures));
  return replacing(result, (part) => rows.get(part) ?? asFigures(part));
}
