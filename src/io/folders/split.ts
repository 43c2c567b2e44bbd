import { isHeapFilling } from '../../engine/operations/heap.ts';
import type { SaveSpec } from '../../engine/plan/files.ts';
import { mapped } from '../../support/lists.ts';
import { formatValue, quote } from '../../values/format.ts';
import { type Fields, isRecordLike, setField } from '../../values/kinds.ts';
import { storedFieldsOf } from '../../values/stored-fields.ts';
import { storable } from '../save/lines.ts';
import { folderFor } from './names.ts';

/** What a row becomes in a part, and the folders of that part as a path, which is empty or ends in `/`. */
export type Placed<Item> = readonly [folder: string, item: Item];

const MOST_HELD = 1_000_000;
const CHECKED_EVERY = 20_000;

/** Takes the fields of `partitionBy` out of a row, and gives what `itemOf` makes of the rest. */
export function place<Item>(
  { partitionBy, format }: SaveSpec,
  row: unknown,
  itemOf: (row: unknown) => Item,
): Placed<Item> {
  if (!partitionBy) return ['', itemOf(row)];
  const { toJSON } = (row ?? {}) as { toJSON?: unknown };
  const shown = format === 'json' && typeof toJSON === 'function' ? toJSON.call(row) : row;
  if (!isRecordLike(shown))
    throw new TypeError('partitionBy needs rows that are objects with fields.');
  const fields = new Map(storedFieldsOf(shown));
  let folder = '';
  for (const key of partitionBy) {
    if (!fields.has(key)) {
      throw new TypeError(
        `partitionBy names ${quote(key)}, but the row's fields are ${formatValue([...fields.keys()])}. ` +
          'A row without a value must have null there.',
      );
    }
    folder += `${storable(folderFor(key, fields.get(key)))}/`;
  }
  const rest: Fields = {};
  for (const [name, value] of fields) if (!partitionBy.includes(name)) setField(rest, name, value);
  return [folder, itemOf(rest)];
}

/**
 * The parts that one partition gives, each to be read to its end before the next. Items are held
 * until they are written, so they must not share state with rows. A folder may get several parts.
 */
export function* partsOf<Item>(
  { partitionBy }: SaveSpec,
  placed: Iterable<Placed<Item>>,
): Iterable<Placed<Iterable<Item>>> {
  if (!partitionBy) {
    yield ['', mapped(placed, ([, item]) => item)];
    return;
  }
  const held = new Map<string, Item[]>();
  let count = 0;
  for (const [folder, item] of placed) {
    if (!held.get(folder)?.push(item)) held.set(folder, [item]);
    if (++count % CHECKED_EVERY !== 0 || (count < MOST_HELD && !isHeapFilling())) continue;
    yield* held;
    held.clear();
    count = 0;
  }
  yield* held;
}
