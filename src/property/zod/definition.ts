import type { Definition } from '../../io/cells/shape.ts';
import { definitionOf } from '../../io/cells/shape.ts';

export type { Definition };

/** A check's own definition, such as `{ check: 'min_length', minimum: 3 }`. */
export interface Check {
  readonly check?: string;
  readonly [field: string]: unknown;
}

/** A schema that no value can be made for. The message is completed with its path. */
export class CannotGenerate extends Error {}

/** A format such as `z.email()` is a schema and a check in one. */
export function checksOf(def: Definition): Check[] {
  return [
    def,
    ...((def.checks ?? []) as unknown[]).map((check) => definitionOf(check) as Check),
  ].filter(({ check }) => check);
}

export function lengthBounds(def: Definition): { min: number; max: number | undefined } {
  let min = 0;
  let max: number | undefined;
  for (const { check = '', minimum, maximum, length, size } of checksOf(def)) {
    if (!/_(length|size)$|^(length|size)_equals$/.test(check)) continue;
    min = Math.max(min, (minimum ?? length ?? size ?? 0) as number);
    const most = (maximum ?? length ?? size) as number | undefined;
    if (most !== undefined) max = Math.min(max ?? most, most);
  }
  if (max !== undefined && min > max)
    throw new CannotGenerate('its least length is above its greatest');
  return { min, max };
}
