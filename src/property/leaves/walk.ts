import { isObject, kindOf } from '../../values/kinds.ts';

export type Path = readonly (string | number)[];

const MOST_DEPTH = 8;

/** A copy of plain arrays and objects, with everything else in them passed through `change`. */
export function mapLeaves(
  value: unknown,
  change: (leaf: unknown, path: Path) => unknown,
  path: Path = [],
): unknown {
  if (!isObject(value) || path.length === MOST_DEPTH) return change(value, path);
  if (Array.isArray(value)) return value.map((item, at) => mapLeaves(item, change, [...path, at]));
  if (kindOf(value) !== 'object') return change(value, path);
  return Object.fromEntries(
    Object.entries(value).map(([name, field]) => [name, mapLeaves(field, change, [...path, name])]),
  );
}

export function nameAt(path: Path): string | undefined {
  return path.findLast((step) => typeof step === 'string');
}
