import { GROUPS_EVERYWHERE, type Groups } from '../../recording/groups.ts';

/** Where in a value position counts, and where a list only carries values along. */
export type Shape = Groups | undefined;

/** Position counts throughout, as in a key. */
export const FIXED: Shape = undefined;
/** Nothing is known, so every list is given the benefit of the doubt. */
export const UNKNOWN: Shape = GROUPS_EVERYWHERE;

export const tuple = (...at: Shape[]): Shape => ({ at });
export const bag = (each: Shape): Shape => ({ here: true, each });
export const ranked = (each: Shape): Shape => ({ each });

export function itemOf(shape: Shape): Shape {
  if (shape?.at) return shape.at.reduce(either, FIXED);
  return shape?.fields ? UNKNOWN : shape?.each;
}

export function itemAt(shape: Shape, position: number): Shape {
  return shape?.at && position < shape.at.length ? shape.at[position] : itemOf(shape);
}

/** For a value that has one of two shapes. Position counts only where it does in both. */
export function either(left: Shape, right: Shape): Shape {
  if (!left || !right || left === right) return left ?? right;
  if (left === UNKNOWN || right === UNKNOWN) return UNKNOWN;
  const [fields, others] = [left.fields, right.fields];
  if (fields && others) {
    const common = [...fields].filter(([name]) => others.has(name));
    return {
      fields: new Map(common.map(([name, part]) => [name, either(part, others.get(name))])),
    };
  }
  if (fields || others) return UNKNOWN;
  if (left.at && left.at.length === right.at?.length)
    return tuple(...left.at.map((part, at) => either(part, right.at?.[at])));
  return { here: left.here || right.here, each: either(itemOf(left), itemOf(right)) };
}
