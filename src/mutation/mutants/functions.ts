import type { UserFunction } from '../../engine/operations/definitions.ts';
import type { ReducerForm, Replacement } from './mutation.ts';

// The cluster check reads what these functions capture, so they use nothing that has state.

type Path = readonly (string | number)[];

export function negated(fn: UserFunction): UserFunction {
  return (row) => !fn(row);
}

export function reducerAs(form: ReducerForm, fn: UserFunction): UserFunction {
  switch (form) {
    case 'first':
      return (first) => first;
    case 'second':
      return (_, second) => second;
    case 'first-twice':
      return (first) => fn(first, first);
    case 'second-twice':
      return (_, second) => fn(second, second);
    case 'swapped':
      return (first, second) => fn(second, first);
  }
}

/** A value of another type than the one the mutant was made for stays as it is. */
function replaced(value: unknown, by: Replacement): unknown {
  if (typeof value === 'number' || typeof value === 'bigint') {
    if (by === 'negate') return value && -value;
    if (by !== 'zero' && by !== 'one') return value;
    return typeof value === 'number' ? Number(by === 'one') : BigInt(by === 'one');
  }
  if (typeof value === 'boolean') return by === 'negate' ? !value : value;
  if (typeof value === 'string') return by === 'empty' ? '' : value;
  if (Array.isArray(value)) {
    if (by === 'head') return value.slice(0, 1);
    if (by === 'tail') return value.slice(1);
    return by === 'empty' ? [] : value;
  }
  const isDate = Object.prototype.toString.call(value) === '[object Date]';
  return isDate && by === 'zero' ? new Date(0) : value;
}

function replacedAt(value: unknown, path: Path, by: Replacement): unknown {
  if (path.length === 0) return replaced(value, by);
  const [step, ...rest] = path;
  if (typeof value !== 'object' || value === null || !Object.hasOwn(value, step)) return value;
  const part = replacedAt(Reflect.get(value, step), rest, by);
  if (Array.isArray(value)) return value.with(step as number, part);
  return Object.create(Object.getPrototypeOf(value), {
    ...Object.getOwnPropertyDescriptors(value),
    [step]: { value: part, enumerable: true, writable: true, configurable: true },
  });
}

export function withResult(fn: UserFunction, path: Path, by: Replacement): UserFunction {
  return (row) => replacedAt(fn(row), path, by);
}

export function withAwaitedResult(fn: UserFunction, path: Path, by: Replacement): UserFunction {
  return async (row) => replacedAt(await fn(row), path, by);
}

const keeps = (position: number, by: Replacement): boolean =>
  by === (position === 0 ? 'head' : 'tail');

/** All rows are still computed, so that only what is passed on differs. */
export function withRows(fn: UserFunction, by: Replacement): UserFunction {
  return function* (...args) {
    let position = 0;
    for (const row of fn(...args) as Iterable<unknown>) if (keeps(position++, by)) yield row;
  };
}

export function withAwaitedRows(fn: UserFunction, by: Replacement): UserFunction {
  return async function* (rows) {
    let position = 0;
    for await (const row of (await fn(rows)) as AsyncIterable<unknown>)
      if (keeps(position++, by)) yield row;
  };
}
