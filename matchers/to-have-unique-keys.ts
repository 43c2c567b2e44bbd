import { describeStage } from '../src/engine/origins/labels.ts';
import { testedRddOf } from '../src/recording/tested-stages.ts';
import { anOptionalFunction } from '../src/support/checks/arguments.ts';
import { counted } from '../src/support/text/words.ts';
import { copy } from '../src/values/copy.ts';
import { formatValue } from '../src/values/format.ts';
import { KeyIndex } from '../src/values/key-index.ts';
import { isPair } from '../src/values/kinds.ts';
import { abandon, isThenable } from '../src/values/promises.ts';
import { ExplainedRun } from '../src/views/explained-run.ts';
import { paragraphs } from '../src/views/messages/palette.ts';
import { describeRows } from '../src/views/messages/row-mismatch.ts';
import { reportFailure } from '../src/views/report/on-failure.ts';
import type { RowOf } from './expected.ts';
import {
  type MatcherContext,
  type MatcherResult,
  paletteOf,
  refuseExtra,
  resultOf,
} from './runner.ts';

const method = 'toHaveUniqueKeys';

export interface ToHaveUniqueKeys<Result, Received> {
  /** Checks that no two rows have one key: that of a pair, or what `keyOf` gives. */
  toHaveUniqueKeys(keyOf?: (row: RowOf<Received>) => unknown): Result;
}

function keysOf(rows: readonly unknown[], keyOf?: (row: unknown) => unknown): unknown[] {
  const keys = rows.map((row) => {
    if (!keyOf && !isPair(row)) {
      throw new TypeError(
        `${method} needs pairs, or a function that gives a row's key, such as (row) => row.id. This row is no pair: ${formatValue(row)}`,
      );
    }
    const key = keyOf ? keyOf(copy(row)) : (row as unknown[])[0];
    if (!isThenable(key)) return key;
    abandon(key);
    throw new TypeError(
      `${method} was given an async function, but keys are compared synchronously.`,
    );
  });
  if (keyOf && rows.length > 0 && keys.every((key) => key === undefined)) {
    throw new TypeError(
      `${method} was given a function that gives undefined for every row, such as ${formatValue(rows[0])}.`,
    );
  }
  return keys;
}

export function toHaveUniqueKeys(
  this: MatcherContext,
  received: unknown,
  ...args: unknown[]
): MatcherResult {
  const tested = testedRddOf(method, received);
  const keyOf = anOptionalFunction(method, args[0]);
  refuseExtra(method, args.slice(1));
  const { node } = tested;
  const run = new ExplainedRun(tested, [node]);
  const { rows } = run.received(node);
  const keys = keysOf(rows, keyOf);
  const index = new KeyIndex();
  const positions: number[][] = [];
  for (const [at, key] of keys.entries()) {
    const slot = index.add(key);
    if (!positions[slot]?.push(at)) positions[slot] = [at];
  }
  const repeats = positions.filter(({ length }) => length > 1);
  const explain = (): string => {
    const palette = paletteOf(this);
    const stage = palette.bold(describeStage(node, run.nameOf(node)));
    if (repeats.length === 0)
      return paragraphs(
        `Some key should repeat, but none does in stage: ${stage}`,
        describeRows(rows, palette),
      );
    const [first] = repeats;
    const key = keys[first[0]];
    const table = (colours = palette): string =>
      `${counted(rows.length, 'row')}: ${counted(repeats.length, 'key repeats', 'keys repeat')}\n\n` +
      `The key ${formatValue(key)} is in ${counted(first.length, 'row')}:\n` +
      describeRows(
        first.map((at) => rows[at]),
        colours,
      );
    const { stage: arose, origin } = run.repeatOf(node, first, { key, keyOf });
    return paragraphs(
      `Repeated keys in stage: ${stage}\n${table()}`,
      `The repeat first arose in: ${palette.bold(describeStage(arose, run.nameOf(arose)))}`,
      origin,
      repeats.length > 1 &&
        `Also repeated: ${formatValue(repeats.slice(1).map(([at]) => keys[at]))}`,
      reportFailure(run, { node, rows: repeats.flat(), others: [], explain: table }),
    );
  };
  const call = `${method}(${keyOf ? 'keyOf' : ''})`;
  return resultOf(this, received, call, { pass: repeats.length === 0, explain });
}
