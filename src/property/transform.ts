import { describeThrown } from '../engine/tasks/task-error.ts';
import { describeIssue, issuesOf, type StandardSchema } from '../support/checks/schema.ts';
import { copy } from '../values/copy.ts';
import { watchSharedParts } from '../values/shared-parts.ts';
import { paragraphs } from '../views/messages/palette.ts';
import { failureOfCheck, type TestErrors } from './checks.ts';
import { asCode } from './code.ts';
import { areEqual } from './sameness.ts';
import { call, type Fault, rethrowUnlessFault } from './search.ts';

const MOST_YIELDED = 100_000;

/** What a generator function yields is its output. */
function finished(output: unknown): unknown {
  if (Object.prototype.toString.call(output) !== '[object Generator]') return output;
  const items: unknown[] = [];
  for (const item of output as Iterable<unknown>) {
    if (items.push(copy(item)) > MOST_YIELDED)
      throw new RangeError(`it yielded more than ${MOST_YIELDED} items`);
  }
  return items;
}

/** What is wrong with how a function transforms one input. */
export function faultOfTransform(
  fn: { name: string },
  input: unknown,
  to: StandardSchema | undefined,
  check: unknown,
  errors: TestErrors,
): Fault {
  const name = fn.name || 'The function';
  const [changedPart, inputCode] = [watchSharedParts(input), asCode(input)];
  const fault =
    (problem: string, ...facts: string[]): Fault =>
    () =>
      paragraphs(
        problem,
        [`const input = ${inputCode};`, ...facts].map((fact) => `  ${fact}`).join('\n'),
      );
  const argument = copy(input);
  let output: unknown;
  let again: unknown;
  try {
    output = copy(finished(call(name, fn, argument)));
    again = finished(call(name, fn, copy(input)));
  } catch (error) {
    rethrowUnlessFault(error);
    return fault(`${name} threw: ${describeThrown(error)}`);
  }
  const gives = (value: unknown): string => `// gives ${asCode(value)}`;
  const issues = to && issuesOf(to, output);
  if (issues)
    return fault(
      `${name} returned a value outside \`to\`: ${issues.slice(0, 3).map(describeIssue).join('; ')}`,
      gives(output),
    );
  if (changedPart() || !areEqual(argument, input))
    return fault(`${name} changed its input.`, `// becomes ${asCode(argument)}`);
  if (!areEqual(again, output))
    return fault(
      `${name} answered differently the second time.`,
      gives(output),
      `// and then ${asCode(again)}`,
    );
  const failure =
    check === undefined ? undefined : failureOfCheck(check, [copy(output), copy(input)], errors);
  return failure === undefined ? undefined : fault(failure, gives(output));
}
