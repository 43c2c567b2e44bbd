import { copy } from '../../values/copy.ts';
import { escapeControls, formatFieldName } from '../../values/format.ts';
import { isObject } from '../../values/kinds.ts';
import { abandon, isThenable } from '../../values/promises.ts';
import { badArgument } from './arguments.ts';

/** The part of the Standard Schema interface that rddkit uses. zod, Valibot and ArkType all have it. */
export interface StandardSchema<Output = unknown, Input = unknown> {
  readonly '~standard': {
    readonly validate: (value: unknown) => unknown;
    readonly types?: { readonly input: Input; readonly output: Output };
  };
}

export interface SchemaIssue {
  /** Such as `address.lines[0]`. Empty for the value as a whole. */
  readonly path: string;
  readonly message: string;
}

interface StandardResult {
  readonly value?: unknown;
  readonly issues?: readonly {
    message: string;
    path?: readonly (PropertyKey | { key: PropertyKey })[];
  }[];
}

export function isSchema(value: unknown): value is StandardSchema {
  return typeof (value as StandardSchema)?.['~standard']?.validate === 'function';
}

export function aSchema(method: string, value: unknown): StandardSchema {
  if (isSchema(value)) return value;
  const isShape = isObject(value) && Object.values(value).some(isSchema);
  const wanted = isShape
    ? 'one schema, so put z.object() around the fields'
    : 'a zod schema or another Standard Schema';
  throw badArgument(method, wanted, value);
}

export function formatPath(path: readonly PropertyKey[]): string {
  return path
    .map((key) => (typeof key === 'number' ? `[${key}]` : `.${formatFieldName(String(key))}`))
    .join('')
    .replace(/^\./, '');
}

/** Checks a value, and gives the schema's output or what is wrong. */
export function parseWith(
  schema: StandardSchema,
  value: unknown,
): { value?: unknown; issues?: SchemaIssue[] } {
  const result = schema['~standard'].validate(value) as StandardResult;
  if (isThenable(result)) {
    abandon(result);
    throw new TypeError(
      'The schema is async, or threw while checking. Only synchronous schemas work here.',
    );
  }
  if (!result.issues) return result as { value: unknown };
  const issues = result.issues.map(({ message, path = [] }) => ({
    path: formatPath(path.map((step) => (typeof step === 'object' ? step.key : step))),
    message: escapeControls(message),
  }));
  return { issues };
}

/** What a schema finds wrong with a value, which it gets no chance to change. */
export function issuesOf(schema: StandardSchema, value: unknown): SchemaIssue[] | undefined {
  return parseWith(schema, copy(value)).issues;
}

export function describeIssue({ path, message }: SchemaIssue): string {
  return path ? `${path}: ${message}` : message;
}
