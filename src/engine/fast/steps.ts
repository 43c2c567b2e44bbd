import type { Step, UserFunction } from '../operations/definitions.ts';
import { bounded, type Call, halfOf, reach, release, type Sketch, sketch } from './sketch.ts';

/** Statements that do inline what the guards do, and call them only to throw. */
export const pairCheck = (row: string): string =>
  `if (!Array.isArray(${row}) || ${row}.length !== 2) asPair(${row});`;
export const promiseCheck = (value: string): string =>
  `if (typeof ${value} === 'object' && ${value} !== null && typeof ${value}.then === 'function') settled(${value});`;

interface Pieces {
  readonly row: string;
  /** Declares `result`, as what the step's function gives for the argument. */
  call(argument: string): string;
  /** Runs the later stages on a row. */
  emit(output: string): string;
}

interface FusedStep {
  code(pieces: Pieces): string;
  /** What is known of its output. `call` applies the step's function. */
  follow(row: Sketch, call: (argument: Sketch) => Sketch): Sketch;
}

const FUSED: Partial<Record<Step['op'], FusedStep>> = {
  map: {
    code: ({ row, call, emit }) => `${call(row)} ${emit('result')}`,
    follow: (row, call) => call(row),
  },
  keyBy: {
    code: ({ row, call, emit }) => `${call(row)} ${emit(`[result, ${row}]`)}`,
    follow: (row, call) => sketch('tuple', call(row), row),
  },
  keys: {
    code: ({ row, emit }) => `${pairCheck(row)} ${emit(`${row}[0]`)}`,
    follow: (row) => halfOf(row, 0),
  },
  values: {
    code: ({ row, emit }) => `${pairCheck(row)} ${emit(`${row}[1]`)}`,
    follow: (row) => halfOf(row, 1),
  },
  mapKeys: {
    code: ({ row, call, emit }) =>
      `${pairCheck(row)} ${call(`${row}[0]`)} ${emit(`[result, ${row}[1]]`)}`,
    follow: (row, call) => sketch('tuple', call(halfOf(row, 0)), halfOf(row, 1)),
  },
  mapValues: {
    code: ({ row, call, emit }) =>
      `${pairCheck(row)} const key = ${row}[0]; ${call(`${row}[1]`)} ${emit('[key, result]')}`,
    follow: (row, call) => sketch('tuple', halfOf(row, 0), call(halfOf(row, 1))),
  },
  filter: {
    code: ({ row, call, emit }) => `${call(row)} if (result) ${emit(row)}`,
    follow: (row, call) => call(row) && row,
  },
  flatMap: {
    code: ({ row, call, emit }) =>
      `${call(row)} for (const item of Array.isArray(result) ? result : asIterable(result)) ${emit('item')}`,
    follow: (row, call) => release(call(row)),
  },
};

export function isFusable(step: Step): boolean {
  return step.op in FUSED;
}

export function functionOf(step: Step): UserFunction | undefined {
  return 'fn' in step ? step.fn : undefined;
}

export function outputOf(steps: readonly Step[], input: Sketch, call: Call): Sketch {
  let row = reach(input);
  for (const step of steps) {
    const apply = (part: Sketch): Sketch => call(functionOf(step) as UserFunction, part);
    row = reach(bounded((FUSED[step.op] as FusedStep).follow(row, apply)));
  }
  return row;
}

/** Statements that take `r0` through the steps, whose functions are `f0`, `f1` and so on, and end as `row`. */
export function codeOfSteps(steps: readonly Step[], ending: string): string {
  const enter = (at: number): string => `stage = ${at}; current = r${at};`;
  return steps.reduceRight(
    (rest, { op }, at) => {
      const isExpanding = op === 'flatMap';
      const code = (FUSED[op] as FusedStep).code({
        row: `r${at}`,
        call: (argument) =>
          `const result = f${at}(${argument}); ${isExpanding ? '' : promiseCheck('result')}`,
        emit: (output) =>
          `{ const r${at + 1} = ${output}; ${rest} ${isExpanding ? enter(at) : ''} }`,
      });
      return `{ ${enter(at)} ${code} }`;
    },
    `{ ${enter(steps.length)} const row = r${steps.length}; ${ending} }`,
  );
}
