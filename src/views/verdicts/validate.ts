import { AssertionError } from 'node:assert';
import { checkRowOptions, type RowOptions } from '../../compare/options.ts';
import { testedStagesOf } from '../../recording/tested-stages.ts';
import { NO_COLOURS } from '../messages/palette.ts';
import { checkStages, expectationsOf } from './stages.ts';

/** `toHaveStageOutput` with no test runner. */
export function validate(context: object, stages: unknown, given: RowOptions | undefined): void {
  const method = 'validate';
  const options = checkRowOptions(method, given);
  const tested = testedStagesOf(method, context);
  const expectations = expectationsOf(method, tested, stages);
  const { pass, explain } = checkStages(tested, expectations, options, {
    method,
    palette: NO_COLOURS,
  });
  if (pass) return;
  const error = new AssertionError({ message: explain(), stackStartFn: validate });
  // With these present, test runners print a diff of nothing against nothing.
  for (const name of ['actual', 'expected', 'operator']) Reflect.deleteProperty(error, name);
  throw error;
}
