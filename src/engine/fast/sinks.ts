import { copy } from '../../values/copy.ts';
import { type FieldLayout, fieldLayoutOf } from '../../values/field-layout.ts';
import { defineField } from '../../values/kinds.ts';
import type { Task } from '../operations/definitions.ts';
import type { Intake } from '../operations/intake.ts';
import { Spool } from '../operations/spool.ts';
import { freshZero } from '../operations/zero.ts';
import { NO_ROW } from '../tasks/task-error.ts';
import { isolated, isolatedInPlace } from './isolation.ts';
import type { Sink } from './loop.ts';
import { quoted } from './shape-code.ts';
import { type Call, halfOf, isOwn, need, overlap, type Sketch, sketch } from './sketch.ts';
import { pairCheck, promiseCheck } from './steps.ts';

// In these, `ownsRows` says that rows need no copy, whatever their sketch shows.

function kept(value: string, shown: Sketch, ownsRows: boolean): string {
  need(shown);
  return ownsRows ? value : isolatedInPlace(value, shown, 'copier$');
}

function layoutOfKey({
  kind,
  hasEscaped,
  names,
  prototype = Object.prototype,
}: Sketch): FieldLayout | undefined {
  if (kind !== 'record' || hasEscaped) return undefined;
  const sample = Object.create(prototype);
  // Libraries brand their values with a field that is true.
  for (const name of names) defineField(sample, name, true);
  return fieldLayoutOf(sample);
}

/** An expression for the number of `key`. */
function numbering(key: Sketch, isOwnKey: boolean, layout: FieldLayout | undefined): string {
  if (layout) {
    const parts = layout.order.map((at) => `key[${quoted(layout.names[at])}]`);
    return `index.keepByParts(key, ${isOwnKey}, [${parts}], layout)`;
  }
  return key.kind === 'tuple' && !key.hasEscaped
    ? `index.keepByParts(key, ${isOwnKey}, key)`
    : `index.keep(key, ${isOwnKey})`;
}

/** What `takeIn` does for each row. */
export function sinkForIntake(intake: Intake, ownsRows: boolean): Sink {
  const { keyFn, index, taker } = intake;
  const layout = undefined as FieldLayout | undefined;
  const state = { index, taker, layout, seen$: 0, copier$: undefined, keyCopier$: undefined };
  const code = (row: Sketch, call: Call): string => {
    const partFor = (part: Intake['key' | 'value']): Sketch =>
      part === 'row'
        ? row
        : part === 'none'
          ? sketch('primitive')
          : halfOf(row, part === 'first' ? 0 : 1);
    const ACCESS = { row: 'row', first: 'row[0]', second: 'row[1]', none: 'null' };
    const key = keyFn ? call(keyFn, partFor(intake.key)) : partFor(intake.key);
    const value = partFor(intake.value);
    need(key);
    const isApart = !overlap(key, value);
    state.layout = layoutOfKey(key);
    // A sort has no use for its keys by the time that it hands out the rows.
    const asKept = isApart || intake.value === 'row' ? key : sketch('unknown');
    const taken = index
      ? numbering(key, isOwn(key) && isApart, state.layout)
      : ownsRows && !keyFn
        ? 'key'
        : isolated('key', asKept, 'keyCopier$');
    return `if ((++seen$ & 31) === 0) watchHeap(32);
      ${intake.key === 'first' ? pairCheck('row') : ''}
      const key = ${keyFn ? `g0(${ACCESS[intake.key]}); ${promiseCheck('key')}` : `${ACCESS[intake.key]};`}
      const taken = ${taken}, value = ${ACCESS[intake.value]};
      taker.take(taken, ${kept('value', value, ownsRows || intake.borrowsValue === true)});`;
  };
  const onlyKeeps = !keyFn && !intake.borrowsValue && intake.value !== 'none';
  return { code, functions: keyFn ? [keyFn] : [], state, onlyKeeps, name: taker.constructor.name };
}

export interface TaskSink extends Sink {
  /** What `runTask` would have returned. */
  result(): unknown;
}

function totalling(
  start: unknown,
  statements: string,
  functions: Sink['functions'],
  finish = (total: unknown) => total,
): TaskSink {
  const state = { total$: start };
  const code = (row: Sketch): string => {
    need(row);
    return statements;
  };
  return { code, functions, state, result: () => finish(state.total$) };
}

/** The sink for an action's task, if it has one. */
export function sinkForTask(task: Task, ownsRows: boolean): TaskSink | undefined {
  switch (task.op) {
    case 'collect': {
      const state = { spool: new Spool(), copier$: undefined };
      const code = (row: Sketch): string => `spool.push(${kept('row', row, ownsRows)});`;
      return { code, functions: [], state, onlyKeeps: true, result: () => state.spool.toArray() };
    }
    case 'count':
      return { ...totalling(0, '', []), code: () => 'total$++;' };
    case 'sum':
      return totalling(0, `total$ += typeof row === 'number' ? row : asNumber(row);`, []);
    case 'foreach':
      return totalling(null, `const answer = g0(row); ${promiseCheck('answer')}`, [task.fn]);
    case 'aggregate':
      return totalling(
        freshZero(task, task.zero),
        `total$ = g0(total$, row); ${promiseCheck('total$')}`,
        [task.fn],
        copy,
      );
    case 'reduce': {
      const code = `if (total$ === NO_ROW) total$ = row; else { total$ = g0(total$, row); ${promiseCheck('total$')} }`;
      return totalling(NO_ROW, code, [task.fn], (total) => (total === NO_ROW ? [] : [copy(total)]));
    }
    default:
      return undefined;
  }
}
