import { copy } from '../../values/copy.ts';
import { isAsyncIterable } from '../../values/promises.ts';
import { NO_ROW } from '../tasks/task-error.ts';
import type { AsyncStep, AsyncTask, UserFunction } from './definitions.ts';
import { asIterable, type Cursor } from './guards.ts';
import { OneShot } from './one-shot.ts';
import type { StepContext } from './step-context.ts';

type Blame = StepContext['blame'];

/** Runs an async stage or action over one partition, to its end. */
export async function runAsync(
  work: AsyncStep | AsyncTask,
  rows: Iterable<unknown>,
  blame: Blame,
): Promise<unknown[]> {
  const cursor: Cursor = { row: NO_ROW };
  const input = new OneShot(rows, cursor);
  try {
    if (work.op === 'mapAsync')
      return await mapConcurrently(input[Symbol.iterator](), work.fn, work.concurrency, blame);
    const result = await work.fn(input);
    const output: unknown[] = [];
    if (work.op === 'foreachPartitionAsync' && !isAsyncIterable(result)) return output;
    for await (const row of isAsyncIterable(result) ? result : asIterable(result)) {
      output.push(copy(row));
    }
    return output;
  } catch (error) {
    throw blame(cursor.row, error);
  } finally {
    input.close();
  }
}

async function mapConcurrently(
  input: Iterator<unknown>,
  fn: UserFunction,
  concurrency: number,
  blame: Blame,
): Promise<unknown[]> {
  const output: unknown[] = [];
  const failures: { readonly index: number; readonly error: Error }[] = [];
  let exhausted = false;

  async function work(): Promise<void> {
    while (failures.length === 0 && !exhausted) {
      const index = output.length;
      let row: unknown = NO_ROW;
      try {
        const next = input.next();
        exhausted = next.done === true;
        if (exhausted) return;
        row = next.value;
        output.push(undefined);
        output[index] = copy(await fn(row));
      } catch (error) {
        failures.push({ index, error: blame(row, error) });
      }
    }
  }

  const workers: Promise<void>[] = [];
  while (workers.length < concurrency && failures.length === 0 && !exhausted) workers.push(work());
  // Calls in flight end before the failure is reported, so that none outlives the action.
  await Promise.all(workers);
  // The earliest row is blamed, so that timing does not decide the error.
  if (failures.length > 0) throw failures.sort((a, b) => a.index - b.index)[0].error;
  return output;
}
