import { copy } from '../../values/copy.ts';
import type { Step, UserFunction } from '../operations/definitions.ts';
import { asIterable, asNumber, asPair, type Cursor, settled } from '../operations/guards.ts';
import { watchHeap } from '../operations/heap.ts';
import type { NarrowNode } from '../plan/nodes.ts';
import { blame, NO_ROW } from '../tasks/task-error.ts';
import { copierFor } from './columns.ts';
import { compile } from './compile.ts';

// One generated loop for a chain of stages and what consumes their rows. Each user function then has
// a call site to itself, where V8 can inline it.

/** What a loop does with each row that reaches its end. */
export interface Sink {
  /** Statements over `row`, the `functions` as `g0`, `g1` and so on, and the fields of `state`. */
  readonly code: string;
  readonly functions: readonly UserFunction[];
  /** Fields whose names end in `$` are variables, and are written back after each batch. */
  readonly state: Record<string, unknown>;
}

export const MOST_FUSED = 32;

/** Expressions that do inline what the guards do, and call them only to throw. */
export const pairCheck = (row: string): string =>
  `if (!Array.isArray(${row}) || ${row}.length !== 2) asPair(${row});`;
export const promiseCheck = (value: string): string =>
  `if (typeof ${value} === 'object' && ${value} !== null && typeof ${value}.then === 'function') settled(${value});`;

/** Copies an object with a function that suits the first one met. Needs `copier$` in the state. */
export const isolated = (value: string): string =>
  `(typeof ${value} === 'object' && ${value} !== null ? (copier$ ??= copierFor(${value}))(${value}) : ${value})`;

type StepCode = (
  input: string,
  output: string,
  call: (argument: string) => string,
  rest: string,
  enter: string,
) => string;

const STEP_CODE: Partial<Record<Step['op'], StepCode>> = {
  map: (row, out, call, rest) => `${call(row)} ${out} = result; ${rest}`,
  keyBy: (row, out, call, rest) => `${call(row)} ${out} = [result, ${row}]; ${rest}`,
  keys: (row, out, _, rest) => `${pairCheck(row)} ${out} = ${row}[0]; ${rest}`,
  values: (row, out, _, rest) => `${pairCheck(row)} ${out} = ${row}[1]; ${rest}`,
  mapKeys: (row, out, call, rest) =>
    `${pairCheck(row)} ${call(`${row}[0]`)} ${out} = [result, ${row}[1]]; ${rest}`,
  mapValues: (row, out, call, rest) =>
    `${pairCheck(row)} const key = ${row}[0]; ${call(`${row}[1]`)} ${out} = [key, result]; ${rest}`,
  filter: (row, out, call, rest) => `${call(row)} if (result) { ${out} = ${row}; ${rest} }`,
  flatMap: (row, out, call, rest, enter) =>
    `${call(row)} for (const item of Array.isArray(result) ? result : asIterable(result)) { ${out} = item; ${rest} ${enter} }`,
};

export function isFusable({ step }: NarrowNode): boolean {
  return step.op in STEP_CODE;
}

function codeFor(stages: readonly NarrowNode[], sink: Sink): string {
  const last = stages.length;
  const enter = (at: number): string => `stage = ${at}; current = r${at};`;
  let body = `{ ${enter(last)} const row = r${last}; ${sink.code} }`;
  for (let at = last - 1; at >= 0; at--) {
    const call = (argument: string): string =>
      `const result = f${at}(${argument}); ${stages[at].step.op === 'flatMap' ? '' : promiseCheck('result')}`;
    body = `{ ${enter(at)} ${(STEP_CODE[stages[at].step.op] as StepCode)(`r${at}`, `const r${at + 1}`, call, body, enter(at))} }`;
  }
  const fields = Object.keys(sink.state);
  return `return (rows, state, fail, [${stages.map((_, at) => `f${at}`)}], [${sink.functions.map((_, at) => `g${at}`)}]) => {
    let { ${fields} } = state;
    let stage = 0, current;
    try {
      if (Array.isArray(rows)) for (let index = 0; index < rows.length; index++) { const r0 = rows[index]; ${body} }
      else for (const r0 of rows) ${body}
    } catch (error) {
      throw fail(stage, current, error);
    }
    ${fields
      .filter((name) => name.endsWith('$'))
      .map((name) => `state.${name} = ${name};`)
      .join(' ')}
  }`;
}

const HELPERS = { asIterable, asNumber, asPair, copierFor, copy, NO_ROW, settled, watchHeap };

type Loop = (
  rows: Iterable<unknown>,
  state: object,
  fail: (stage: number, row: unknown, cause: unknown) => unknown,
  steps: unknown[],
  sink: readonly unknown[],
) => void;

/** Runs rows through the stages into the sink. Errors are blamed as on the plain path. */
export function runFused(
  batches: Iterable<Iterable<unknown>>,
  stages: readonly NarrowNode[],
  partitions: readonly number[],
  sink: Sink,
  cursor: Cursor,
): void {
  const functions = stages.map(({ step }) => ('fn' in step ? step.fn : undefined));
  const sources = [...functions, ...sink.functions].map(
    (fn) => fn && Function.prototype.toString.call(fn) + fn.name,
  );
  const use = `${stages.map(({ step }) => step.op)} ${sink.code} ${sources.join('\0')}`;
  const loop = compile<Loop>(use, () => codeFor(stages, sink), HELPERS);
  const fail = (stage: number, row: unknown, cause: unknown): unknown => {
    if (stage < stages.length) return blame(stages[stage], partitions[stage], row, cause);
    cursor.row = row;
    return cause;
  };
  for (const rows of batches) loop(rows, sink.state, fail, functions, sink.functions);
}
