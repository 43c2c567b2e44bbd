import { types } from 'node:util';
import { type Fields, setField } from '../../values/kinds.ts';
import { coreOf, shapeOf } from '../cells/shape.ts';
import { schemaOfField } from '../stand-in-rows.ts';
import type { StoredFormat } from './format.ts';
import { inferred, throughFile } from './in-memory.ts';
import { fieldOf, isStruct, Misfit } from './plain.ts';

/** Values that no one column can hold are left for the schema to judge. */
function asColumn(format: StoredFormat, values: readonly unknown[]): readonly unknown[] {
  try {
    const file = inferred(
      format,
      values.map((value) => ({ value })),
    );
    const batches = [...throughFile(format, 'rows', file)];
    if (batches.some(({ isSuspect }) => isSuspect)) return values;
    return batches.flatMap(({ rows }) => rows.map((row) => (row as Fields).value));
  } catch (error) {
    if (error instanceof Misfit) return values;
    throw error;
  }
}

function settleFields(format: StoredFormat, structs: readonly Fields[], schema: unknown): void {
  const { isStrict } = shapeOf(schema);
  for (const name of new Set(structs.flatMap(Object.keys))) {
    const inner = schemaOfField(schema, name);
    if (isStrict && !inner) continue;
    const values = structs.map((struct) => fieldOf(struct, name));
    for (const [at, value] of asStored(format, values, inner).entries())
      if (value !== undefined) setField(structs[at], name, value);
  }
}

/** Changes the items of several lists as those of one column. */
function itemsAsStored(format: StoredFormat, lists: unknown[][], schema: unknown): unknown[][] {
  const items = asStored(format, lists.flat(), schema);
  let at = 0;
  return lists.map((list) => list.map(() => items[at++]));
}

/** The items of a list, a Set, a Map or a record, and a way to make one like it of other items. */
function opened(value: unknown): [unknown[], (items: unknown[]) => unknown] {
  if (Array.isArray(value)) return [Array.from(value), (items) => items];
  if (types.isSet(value)) return [[...value], (items) => new Set(items)];
  if (!types.isMap(value) && !isStruct(value)) return [[], () => value];
  const entries = types.isMap(value) ? [...value] : Object.entries(value);
  return [
    entries.map(([, item]) => item),
    (items) => {
      const changed = entries.map(([key], at) => [key, items[at]] as const);
      return types.isMap(value) ? new Map(changed) : Object.fromEntries(changed);
    },
  ];
}

/** The values of one column, as a file would give them wherever a schema leaves their type open. */
export function asStored(
  format: StoredFormat,
  values: readonly unknown[],
  schema: unknown,
): readonly unknown[] {
  if (values.length === 0) return values;
  const { kind, choices } = shapeOf(schema);
  const core = coreOf(schema);
  const item = core?.element ?? core?.valueType;
  if (item) {
    const all = values.map(opened);
    const lists = itemsAsStored(
      format,
      all.map(([items]) => items),
      item,
    );
    return all.map(([, close], at) => close(lists[at]));
  }
  if (kind === 'other' && !choices) return asColumn(format, values);
  if (kind !== 'object' && !choices?.some((choice) => shapeOf(choice).fields)) return values;
  const copies = values.map((value) => (isStruct(value) ? { ...value } : value));
  settleFields(format, copies.filter(isStruct), schema);
  return copies;
}
