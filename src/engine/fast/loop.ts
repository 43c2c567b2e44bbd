import { arrayOf, type Batch } from '../../support/batched.ts';
import { tuning } from '../../support/tuning.ts';
import { type Fields, isObject } from '../../values/kinds.ts';
import type { Step, UserFunction } from '../operations/definitions.ts';
import { asIterable, asNumber, asPair, settled } from '../operations/guards.ts';
import { watchHeap } from '../operations/heap.ts';
import { NO_ROW } from '../tasks/task-error.ts';
import { ColumnRange, cellInColumn, namingColumns } from './columns.ts';
import { compile } from './compile.ts';
import { copierFor } from './copier.ts';
import { type Shape, signatureOf } from './shape.ts';
import { building, helpersFor, OMITTED } from './shape-code.ts';
import { type Call, callRead, callUnread, type Sketch, sketchOf } from './sketch.ts';
import { codeOfSteps, functionOf, outputOf } from './steps.ts';

// One generated loop for a chain of stages and what consumes their rows. Each user function then has
// a call site to itself, where V8 can inline it.

/** What a loop does with each row that reaches its end. */
export interface Sink {
  /**
   * Statements over `row`, the `functions` as `g0`, `g1` and so on, and the fields of `state`. It
   * marks what it needs of the row in its sketch.
   */
  code(row: Sketch, call: Call): string;
  readonly functions: readonly UserFunction[];
  /** Fields whose names end in `$` are variables, and are written back after each batch. */
  readonly state: Record<string, unknown>;
  /** It keeps a copy of each row, and shows it to no function. */
  readonly onlyKeeps?: boolean;
  /** Keeps apart loops whose code is the same, but whose state is of another class. */
  readonly name?: string;
}

export interface Chain {
  readonly steps: readonly Step[];
  readonly sink: Sink;
  /** What is known of rows that do not come from columns. */
  input(): Sketch;
  /** The error to throw. A `stage` past the steps is the sink. */
  fail(stage: number, row: unknown, cause: unknown): unknown;
}

type Loop = (
  rows: unknown,
  state: object,
  fail: Chain['fail'],
  steps: readonly unknown[],
  sink: readonly unknown[],
) => void;

/** An error shows the whole row. */
function fillIn(row: unknown, whole: unknown): void {
  if (!isObject(row) || !isObject(whole)) return;
  for (const [name, part] of Object.entries(whole)) {
    const found = Object.getOwnPropertyDescriptor(row, name)?.value;
    if (found === OMITTED) (row as Fields)[name] = part;
    else fillIn(found, part);
  }
}

const HELPERS = { asIterable, asNumber, asPair, copierFor, fillIn, NO_ROW, settled, watchHeap };

function loopFor({ steps, sink, input }: Chain, shape: Shape | undefined, call: Call): Loop {
  const stored = shape && sketchOf(shape);
  const body = codeOfSteps(steps, sink.code(outputOf(steps, stored ?? input(), call), call));
  const built = stored && building(stored, cellInColumn, (part) => part.isNeeded === true);
  const code = (): string => {
    const fields = Object.keys(sink.state);
    const isPartial = built?.expression.includes('OMITTED');
    const loop = built
      ? `const { columns } = rows.stored, { end } = rows; ${namingColumns(stored)}
        for (at = rows.start; at < end; at++) { const r0 = ${built.expression}; ${isPartial ? 'first = r0;' : ''} ${body} }`
      : `if (Array.isArray(rows)) for (; at < rows.length; at++) { const r0 = rows[at]; ${body} }
        else for (const r0 of rows) ${body}`;
    return `${built?.preamble ?? ''}
    return (rows, state, fail, [${steps.map((_, at) => `f${at}`)}], [${sink.functions.map((_, at) => `g${at}`)}]) => {
      let { ${fields} } = state;
      let stage = 0, at = 0, current, first;
      try { ${loop} } catch (error) {
        if (first) fillIn(first, rows.stored.rows(at, at + 1)[0]);
        throw fail(stage, current, error);
      }
      ${fields.map((name) => (name.endsWith('$') ? `state.${name} = ${name};` : '')).join('')}
    }`;
  };
  const sources = [...steps.map(functionOf), ...sink.functions].map(
    (fn) => fn && Function.prototype.toString.call(fn) + fn.name,
  );
  const use = [shape && signatureOf(shape), built?.expression, body, sink.name, ...sources].join(
    '\0',
  );
  return compile<Loop>(use, code, { ...HELPERS, ...(shape && helpersFor(shape)) });
}

/** Runs rows through the steps into the sink. */
export function runFused(batches: Iterable<Batch | Iterable<unknown>>, chain: Chain): void {
  const { steps, sink, fail } = chain;
  const functions = steps.map(functionOf);
  let last: { shape?: Shape; call: Call; loop: Loop } | undefined;
  let rowCount = 0;
  for (const batch of batches) {
    const shape = batch instanceof ColumnRange ? batch.stored.shape : undefined;
    const rows = shape || Symbol.iterator in batch ? batch : arrayOf(batch);
    rowCount += Array.isArray(rows) ? rows.length : Infinity;
    // A file may be small, and then does not repay loading a parser.
    const call = rowCount >= tuning.fastFromRows / 4 ? callRead : callUnread;
    if (!last || last.shape !== shape || last.call !== call)
      last = { shape, call, loop: loopFor(chain, shape, call) };
    last.loop(rows, sink.state, fail, functions, sink.functions);
  }
}
