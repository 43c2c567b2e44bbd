import { types } from 'node:util';
import { handleOf } from '../engine/plan/session.ts';
import { formatPath } from '../support/checks/schema.ts';
import { stepsIn } from '../values/anatomy.ts';
import { classNameOf, classOf, isObject, kindOf } from '../values/kinds.ts';

// What can travel between machines. The cluster check and the Spark back end both go by this.

const MAX_ROW_DEPTH = 1000;

/** Sealed, but made again from their text on the other side. */
export function isRemade(value: object): value is URL | URLSearchParams | Error {
  return value instanceof URL || value instanceof URLSearchParams || types.isNativeError(value);
}

/** Says what an object is, if it cannot be sent to another machine. */
export function whyUnshippable(value: object): string | undefined {
  const handle = handleOf(value);
  if (handle) return handle.node ? 'an RDD' : 'a SparkContext';
  const tag = Object.prototype.toString.call(value).slice(8, -1);
  if (/Generator$|Iterator$/.test(tag)) return 'an iterator';
  const name = classNameOf(value);
  const { pipe, ref, fd } = value as Record<string, unknown>;
  const kind = kindOf(value);
  if (kind !== 'sealed' && kind !== 'instance')
    return classOf(value).hidesState ? `a ${name}, whose state is private` : undefined;
  // Streams, sockets, servers, timers and child processes.
  const isLive =
    typeof ref === 'function' ||
    (typeof pipe === 'function' && 'on' in value) ||
    (typeof fd === 'number' && 'close' in value);
  if (isLive && !('~standard' in value)) return `an open ${name}`;
  return kind === 'sealed' && !isRemade(value) ? `a ${name}, whose state is private` : undefined;
}

/** The first part of a row that cannot be sent to another machine. */
export function unshippablePart(
  row: unknown,
): { readonly path: string; readonly what: string } | undefined {
  const path: (string | number)[] = [];
  const ancestors = new Set<object>();
  const search = (value: unknown): string | undefined => {
    if (typeof value === 'function' || typeof value === 'symbol') return `a ${typeof value}`;
    if (!isObject(value)) return undefined;
    if (ancestors.has(value)) return 'a cycle';
    if (path.length > MAX_ROW_DEPTH) return `nested more than ${MAX_ROW_DEPTH} deep`;
    const kind = kindOf(value);
    if (kind === 'bytes' || classOf(value).hidesState) return whyUnshippable(value);
    ancestors.add(value);
    const parts = kind === 'instance' ? Object.entries(value) : stepsIn(value);
    for (const [step, part] of parts) {
      // decimal.js and big.js give each instance its class as a field.
      if (step === 'constructor' && typeof part === 'function' && value instanceof part) continue;
      path.push(step);
      const what = search(part);
      if (what) return what;
      path.pop();
    }
    ancestors.delete(value);
    return undefined;
  };
  const what = search(row);
  return what ? { what, path: formatPath(['row', ...path.slice(0, 12)]) } : undefined;
}

/** Whether an instance only looks sealed, as a singleton does: all that is private belongs to its class. */
export function hasOnlyStaticSecrets(value: object): boolean {
  const { declaresPrivate, isNative, stores } = classOf(value);
  if (kindOf(value) !== 'sealed' || !declaresPrivate || isNative || stores.length > 0) return false;
  let source = '';
  for (
    let type = value.constructor;
    type && type !== Function.prototype;
    type = Object.getPrototypeOf(type)
  )
    source += Function.prototype.toString.call(type);
  const namesBy = (pattern: RegExp): string[] =>
    [...source.matchAll(pattern)].map(([, name]) => name);
  const statics = namesBy(/\bstatic\s+(?:async\s+|[gs]et\s+)?#([\w$]+)/g);
  return statics.length > 0 && namesBy(/#([\w$]+)/g).every((name) => statics.includes(name));
}
