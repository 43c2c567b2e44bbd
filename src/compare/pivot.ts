import { type Fields, isObject, kindOf } from '../values/kinds.ts';
import { isAsymmetric } from './asymmetric.ts';
import type { Mask } from './fingerprint.ts';
import type { Place } from './place.ts';

// Under a tolerance numbers cannot be hashed, so rows are sorted by one of them instead: the pivot.

export type Pivot = readonly (string | number)[];

const SAMPLED_ROWS = 200;
const MAX_PIVOT_DEPTH = 6;
const MAX_PIVOT_ITEMS = 8;

/** The path to the number that tells the rows apart best, given how far off each may be. */
export function choosePivot(
  rows: readonly unknown[],
  place: Place,
  mask: Mask,
  reach: (value: number) => number,
): Pivot | undefined {
  const candidates = new Map<string, { path: Pivot; values: number[] }>();
  const visit = (value: unknown, at: Place | null, masked: Mask, path: Pivot): void => {
    if (typeof masked === 'string' || (masked && 'only' in masked)) return;
    if (!at || at.isOptional || at.groups?.here || path.length > MAX_PIVOT_DEPTH) return;
    if (Number.isFinite(value)) {
      const id = JSON.stringify(path);
      if (!candidates.has(id)) candidates.set(id, { path, values: [] });
      candidates.get(id)?.values.push(value as number);
    } else if (Array.isArray(value)) {
      for (const [position, item] of value.slice(0, MAX_PIVOT_ITEMS).entries()) {
        visit(item, at.item(position), masked?.parts.get(position), [...path, position]);
      }
    } else if (isPlain(value)) {
      for (const [name, field] of Object.entries(value))
        visit(field, at.field(name), masked?.parts.get(name), [...path, name]);
    }
  };
  const stride = Math.ceil(rows.length / SAMPLED_ROWS);
  for (let index = 0; index < rows.length; index += stride) visit(rows[index], place, mask, []);
  let best: { path: Pivot; gaps: number } | undefined;
  for (const { path, values } of candidates.values()) {
    values.sort((left, right) => left - right);
    const gaps = values.filter((value, at) => value - values[at - 1] > reach(value)).length;
    if (!best || gaps > best.gaps) best = { path, gaps };
  }
  return best?.path;
}

function isPlain(value: unknown): value is Fields {
  if (!isObject(value) || isAsymmetric(value)) return false;
  const kind = kindOf(value);
  return kind === 'object' || kind === 'instance';
}

/** A row's pivot, or Infinity where it has no finite number there. */
export function pivotOf(row: unknown, pivot: Pivot): number {
  let value = row;
  for (const step of pivot) {
    if (!Array.isArray(value) && !isPlain(value)) return Number.POSITIVE_INFINITY;
    value = (value as Fields)[step];
  }
  return Number.isFinite(value) ? (value as number) : Number.POSITIVE_INFINITY;
}
