import { formatValue } from '../values/format.ts';
import { isObject, isPair } from '../values/kinds.ts';
import { isAsymmetric } from './asymmetric.ts';
import { hasFields } from './near-misses.ts';
import type { Place } from './place.ts';

// That a row is absent says nothing if no row of this stage could ever equal it.

/** Why a listed row could not equal this one, whatever its values. */
function misfit(
  actual: unknown,
  listed: unknown,
  place: Place | null,
  isRow: boolean,
): string | undefined {
  if (!place || !isObject(actual) || isAsymmetric(listed) || (listed ?? null) === null)
    return undefined;
  if (isRow && Array.isArray(actual)) {
    if (!Array.isArray(listed)) return `is no ${isPair(actual) ? 'pair' : 'array'}`;
    return (
      actual
        .map((part, at) => at < listed.length && misfit(part, listed[at], place.item(at), false))
        .find(Boolean) || undefined
    );
  }
  if (!hasFields(actual)) return undefined;
  if (!isObject(listed) || Array.isArray(listed)) return isRow ? 'is no object' : undefined;
  for (const [name, field] of hasFields(listed) ? Object.entries(actual) : []) {
    const at = place.field(name);
    if (!at || at.isOptional) continue;
    if (!Object.hasOwn(listed, name)) return `lacks ${formatValue(name)}`;
    const inner = misfit(field, Reflect.get(listed, name), at, false);
    if (inner) return inner;
  }
  return undefined;
}

/** Says which listed row has a shape that none of the received ones has, if one does. */
export function whyRowCannotMatch(
  received: readonly unknown[],
  listed: readonly unknown[],
  place: Place,
): string | undefined {
  for (const row of received.length > 0 ? listed : []) {
    if (!received.every((actual) => misfit(actual, row, place, true))) continue;
    return `${formatValue(row)} ${misfit(received[0], row, place, true)}, unlike ${formatValue(received[0])} and every other row`;
  }
  return undefined;
}
