import { types } from 'node:util';
import { handleOf } from '../engine/plan/session.ts';
import { sharedKindOf } from '../engine/tasks/scope.ts';
import { formatPath } from '../support/checks/schema.ts';
import { stepsIn } from '../values/anatomy.ts';
import { classNameOf, classOf, isObject, kindOf } from '../values/kinds.ts';

// What can travel between machines. The cluster check and the Spark back end both go by this.

const MAX_ROW_DEPTH = 1000;
/** The names of the functions by which a bundle loads a module on first use. */
const LOADER = /^(__require|__init)\d*$/;

export const isLoader = (fn: { name: string }): boolean => LOADER.test(fn.name);

/** A subclass, whose prototype has no tag of its own, may hold more than its text. */
export function isTemporal(value: object): boolean {
  const tag = Object.getOwnPropertyDescriptor(
    Object.getPrototypeOf(value) ?? {},
    Symbol.toStringTag,
  );
  return (
    typeof tag?.value === 'string' &&
    /^Temporal\.(Plain\w+|Instant|ZonedDateTime|Duration)$/.test(tag.value)
  );
}

/** Sealed, but made again from their text on the other side. */
export function isRemade(value: object): boolean {
  return (
    value instanceof URL ||
    value instanceof URLSearchParams ||
    types.isNativeError(value) ||
    isTemporal(value)
  );
}

/** Whether a value's parts are no state of the job's: a mock, a shared variable, a module's loader or `globalThis`. */
export function isOpaque(value: object): boolean {
  if (types.isProxy(value)) return false;
  // Data may have a field named `mock` too.
  if (typeof value === 'function')
    return (
      '_isMockFunction' in value || 'isSinonProxy' in value || 'mock' in value || isLoader(value)
    );
  return value === globalThis || value === process || sharedKindOf(value) !== undefined;
}

const privateState = (name: string): string =>
  `${/^[AEIO]/.test(name) ? 'an' : 'a'} ${name}, whose state is private`;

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
    return classOf(value).hidesState ? privateState(name) : undefined;
  // Streams, sockets, servers, timers and child processes.
  const isLive =
    typeof ref === 'function' ||
    (typeof pipe === 'function' && 'on' in value) ||
    (typeof fd === 'number' && 'close' in value);
  if (isLive && !('~standard' in value)) return `an open ${name}`;
  return kind === 'sealed' && !isRemade(value) ? privateState(name) : undefined;
}

/** The first part of a row that cannot be sent to another machine. `objection` is asked about each instance of a class. */
export function unshippablePart(
  row: unknown,
  objection?: (instance: object) => string | undefined,
): { readonly path: string; readonly what: string } | undefined {
  const path: (string | number)[] = [];
  const ancestors = new Set<object>();
  const search = (value: unknown): string | undefined => {
    if (typeof value === 'function' || typeof value === 'symbol') return `a ${typeof value}`;
    if (!isObject(value)) return undefined;
    if (ancestors.has(value)) return 'a cycle';
    if (path.length > MAX_ROW_DEPTH) return `nested more than ${MAX_ROW_DEPTH} deep`;
    const kind = kindOf(value);
    const { hidesState, hasCode } = classOf(value);
    if (kind === 'bytes' || hidesState) return whyUnshippable(value);
    const refused = hasCode && objection?.(value);
    if (refused) return refused;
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
