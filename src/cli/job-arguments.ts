import { AmbiguousCell, BadCell } from '../io/cells/convention.ts';
import { Converter, columnOfError } from '../io/cells/convert.ts';
import { type Shape, shapeOf } from '../io/cells/shape.ts';
import { describeIssue, parseWith, type StandardSchema } from '../support/checks/schema.ts';
import { alignColumns } from '../support/text/table.ts';
import { formatValue } from '../values/format.ts';
import { type Fields, setField } from '../values/kinds.ts';
import { UsageError } from './usage.ts';

const KINDS: Partial<Record<Shape['kind'], string>> = {
  isoDate: 'date',
  other: 'value',
  record: 'JSON',
  object: 'JSON',
};

export function describeArguments(schema: StandardSchema | undefined): string {
  const fields = Object.entries(shapeOf(schema).fields ?? {});
  if (fields.length === 0) return 'This job declares no arguments.';
  const rows = fields.map(([name, field]) => {
    const { kind, optional, fallback, description = '' } = shapeOf(field);
    const need =
      fallback !== undefined
        ? `default ${formatValue(fallback)}`
        : optional
          ? 'optional'
          : 'required';
    return [`  ${name}=<${KINDS[kind] ?? kind}>`, need, description];
  });
  return ['Arguments:', ...alignColumns(rows)].join('\n');
}

/** Turns `name=value` words into what the schema takes. A list is given by repeating its name. */
export function argumentsFrom(
  words: readonly string[],
  schema: StandardSchema | undefined,
): unknown {
  const { fields } = shapeOf(schema);
  const wrong = (problem: string): UsageError =>
    new UsageError(fields ? `${problem}\n\n${describeArguments(schema)}` : problem);
  const given: Fields = {};
  for (const word of words) {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(word) ?? [];
    if (!name) throw wrong(`An argument is written name=value, not ${formatValue(word)}.`);
    if (fields && !Object.hasOwn(fields, name))
      throw wrong(`The job has no argument ${formatValue(name)}.`);
    const isItem = shapeOf(fields?.[name]).kind === 'list' && !value.startsWith('[');
    const earlier = Object.hasOwn(given, name) ? given[name] : undefined;
    if (earlier !== undefined && !(isItem && Array.isArray(earlier)))
      throw wrong(`The argument ${name} is given twice.`);
    setField(given, name, isItem ? [...((earlier as string[]) ?? []), value] : value);
  }
  if (!schema) return given;
  let args: unknown;
  try {
    args = new Converter({ schema }, 'text').convert(given);
  } catch (error) {
    if (!(error instanceof BadCell || error instanceof AmbiguousCell)) throw error;
    // The advice that follows is about options of csvFile.
    const problem = error.message
      .replace(/(?<=\.) (Say|To allow|Use) .*/, '')
      .replace('the cell', 'it');
    const advice =
      error instanceof AmbiguousCell ? ' Write numbers as 1234.5 and dates as 2024-04-03.' : '';
    throw wrong(`${columnOfError.get(error)}: ${problem}${advice}`);
  }
  const { issues } = parseWith(schema, args);
  if (!issues) return args;
  const isMissing = (path: string): boolean =>
    !!fields && Object.hasOwn(fields, path) && !Object.hasOwn(given, path);
  throw wrong(
    issues
      .map((issue) =>
        isMissing(issue.path) ? `The argument ${issue.path} is missing.` : describeIssue(issue),
      )
      .join('\n'),
  );
}
