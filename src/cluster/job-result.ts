import type { LocalBackend } from '../engine/local/backend.ts';
import { pendingAsyncStages } from '../engine/local/schedule.ts';
import { handleOf } from '../engine/plan/session.ts';
import { Misuse } from '../property/search.ts';
import type { RDD } from '../rdd.ts';
import { isObject, kindOf } from '../values/kinds.ts';
import { isAsyncIterable, isThenable } from '../values/promises.ts';
import type { Steps } from '../values/steps.ts';

const DEEPEST_RDD = 2;

/** What a job returned, with each RDD in it collected. */
export function* collected(value: unknown, backend: LocalBackend, depth = 0): Steps<unknown> {
  const { node, session } = handleOf(value) ?? {};
  if (node) {
    const rdd = value as RDD<unknown>;
    const mustWait =
      session?.backend === backend && pendingAsyncStages(node, backend.caches).length > 0;
    return mustWait ? yield rdd.collectAsync() : rdd.collect();
  }
  if (!isObject(value) || depth === DEEPEST_RDD) return value;
  if (isThenable(value) || (isAsyncIterable(value) && !(Symbol.iterator in value)))
    throw new Misuse(
      "The job's result is, or holds, a promise or an async iterable. Await that first.",
    );
  if (!Array.isArray(value) && Symbol.iterator in value && 'next' in value)
    return [...(value as Iterable<unknown>)];
  if (!Array.isArray(value) && kindOf(value) !== 'object') return value;
  const parts: [string, unknown][] = [];
  for (const [name, part] of Object.entries(value))
    parts.push([name, isObject(part) ? yield* collected(part, backend, depth + 1) : part]);
  return Array.isArray(value) ? parts.map(([, part]) => part) : Object.fromEntries(parts);
}
