import type { RowFileOptions } from '../../engine/plan/files.ts';
import type { StandardSchema } from '../../support/checks/schema.ts';
import { formatValue } from '../../values/format.ts';
import { type Fields, isObject, kindOf, setField } from '../../values/kinds.ts';
import { BadCell } from '../cells/convention.ts';
import { Converter, columnOfError } from '../cells/convert.ts';
import { loosely, shapeOf } from '../cells/shape.ts';
import { agrees } from './agreement.ts';
import { fieldOfFolder } from './names.ts';

// A file in key=value folders is read as any other, with a schema that asks it only for the remaining
// fields. That schema adds the folders' fields to each row before the user's own checks it.

interface FolderField {
  readonly folder: string;
  readonly key: string;
  readonly text: string | null;
  /** Its name and schema in the user's schema. */
  readonly name: string;
  readonly schema: unknown;
}

type Validate = StandardSchema['~standard']['validate'];

function converted({ name, text, schema }: FolderField, { dateOrder }: RowFileOptions): unknown {
  if (text === null) return shapeOf(schema).blank ? shapeOf(schema).blank?.value : null;
  try {
    // The file's decimal mark does not hold for its folder.
    const options = { schema: schema as StandardSchema, decimal: '.' as const, dateOrder };
    return new Converter(options, 'text').convert(text);
  } catch (error) {
    columnOfError.set(error as object, name);
    throw error;
  }
}

/** Checks rows of one object schema, or of one that cannot be looked into, with `validate`. */
function adding(
  folders: readonly string[],
  choice: unknown,
  options: RowFileOptions,
  validate: Validate,
): StandardSchema {
  const { fields: wanted, isStrict, keepsOthers } = shapeOf(choice);
  const names = Object.keys(wanted ?? {});
  const added = folders.map((folder): FolderField => {
    const [key, text] = fieldOfFolder(folder);
    const name = names.includes(key) ? key : names.find((one) => loosely(one) === loosely(key));
    return { folder, key, text, name: name ?? key, schema: name && wanted?.[name] };
  });
  let values: unknown[] | undefined;
  const complete = (row: unknown): unknown => {
    if (!isObject(row) || kindOf(row) !== 'object')
      throw new BadCell(`the row is no object, so it cannot get a field from ${folders[0]}.`);
    values ??= added.map((field) => converted(field, options));
    const whole: Fields = { ...row };
    for (const [at, { folder, key, text, name, schema }] of added.entries()) {
      const isStored = Object.hasOwn(row, key);
      if (isStored && !agrees(whole[key], text))
        throw new BadCell(
          `${key} is ${formatValue(whole[key])} here, but the folder is ${folder}.`,
        );
      if (isStored && !schema) continue;
      if (name !== key || values[at] === undefined) delete whole[key];
      const value = values[at] instanceof Date ? new Date(values[at]) : values[at];
      if (value !== undefined) setField(whole, name, value);
    }
    return whole;
  };
  const shape = Object.fromEntries(
    Object.entries(wanted ?? {}).filter(([name]) => !added.some((field) => field.name === name)),
  );
  const catchall = isStrict ? { _zod: { def: { type: 'never' } } } : undefined;
  return {
    '~standard': { validate: (row) => validate(complete(row)) },
    ...(wanted && {
      _zod: { def: { type: 'object', shape, catchall, isPassthrough: keepsOthers } },
    }),
  };
}

/** The options for reading a file that lies in these folders. */
export function withFolderFields<Options extends RowFileOptions>(
  options: Options,
  folders: readonly string[],
): Options {
  const { schema } = options;
  const validate: Validate = schema
    ? (row) => schema['~standard'].validate(row)
    : (value) => ({ value });
  const { choices } = shapeOf(schema);
  if (!choices) return { ...options, schema: adding(folders, schema, options, validate) };
  const each = choices.map((choice) => adding(folders, choice, options, validate));
  const firstThatFits: Validate = (row) => {
    const results = each.map((choice) => choice['~standard'].validate(row) as { issues?: unknown });
    return results.find(({ issues }) => !issues) ?? results[0];
  };
  // Each on its own, so that a row is converted for the choice that it is of.
  const alone = (choices as StandardSchema[]).map((choice) =>
    adding(folders, choice, options, (row) => choice['~standard'].validate(row)),
  );
  const union = {
    '~standard': { validate: firstThatFits },
    _zod: { def: { type: 'union', options: alone } },
  };
  return { ...options, schema: union };
}
