import type { PlanNode } from '../engine/plan/nodes.ts';
import type { CaseRecorder } from '../recording/case-recorder.ts';
import { anInteger, badArgument } from '../support/checks/arguments.ts';
import type { Dice } from './draw/dice.ts';
import { Drawing, type Guidance, guidanceFor, UNGUIDED } from './draw/drawing.ts';
import { poolsOf } from './draw/pools.ts';
import type { Row, Source } from './draw/rows.ts';
import { type Lengths, Sheets } from './draw/sheets.ts';
import { customArbitrary, type Value, valueWith } from './fast-check.ts';
import { Feedback } from './feedback.ts';
import type { Literal } from './literals/literal.ts';
import type { RowsOptions } from './options.ts';
import type { Guided } from './replay.ts';
import { type Drawn, type Shrinking, smallerTables } from './shrink/tables.ts';

/** Rows in partitions. */
export type Table = unknown[][];

/** Larger inputs reach their cases unaided, and are faster unwatched. */
const MOST_WATCHED_ROWS = 500;

interface Bounds extends Lengths {
  readonly maxPartitions: number;
}

export interface GuidedTables extends Guided<Table[]> {
  /** Whether to record the cases that these inputs reach. Never while a failure is being shrunk. */
  wantsCases(tables: readonly Table[]): boolean;
  /** Takes in the cases that the newest inputs reached. */
  learn(stages: readonly PlanNode[], recorder: CaseRecorder): void;
}

export function boundsOf(method: string, options: RowsOptions, maxPartitions: unknown): Bounds {
  const minLength = anInteger(method, 'minLength', options.minLength ?? 0, 0);
  const maxLength = anInteger(method, 'maxLength', options.maxLength ?? minLength + 12, minLength);
  if (maxLength > 100_000) throw badArgument(method, 'a maxLength of at most 100000', maxLength);
  return {
    minLength,
    maxLength,
    maxPartitions: anInteger(method, 'maxPartitions', maxPartitions, 1),
  };
}

/** Now and then has empty partitions, or nearly all rows in one. */
function partitioned(rows: readonly Row[], maxPartitions: number, dice: Dice): Drawn {
  const cuts = Array.from({ length: dice.nextInt(0, maxPartitions - 1) }, () =>
    dice.nextInt(0, rows.length),
  );
  cuts.sort((left, right) => left - right);
  return [0, ...cuts].map((start, at) => rows.slice(start, cuts[at]).map(({ value }) => value));
}

function wrap(state: Shrinking): Value<Table[]> {
  const tables = state.tables.map((table) => table.map((rows) => rows.map((row) => row.value_)));
  return valueWith(tables, state);
}

/**
 * One table for each source, drawn from shared pools and shrunk together. With `literals` they are
 * for one search, in which each run builds on those before it.
 */
export function arbitraryTables(
  sources: readonly Source[],
  bounds: Bounds,
  literals?: readonly Literal[],
): GuidedTables {
  let guidance: Guidance;
  let feedback: Feedback;
  let newest: { rows: Sheets['rows']; tables: readonly Table[] } | undefined;
  const restart = (): void => {
    guidance = literals ? guidanceFor(literals, sources, true) : UNGUIDED;
    feedback = new Feedback();
  };
  restart();
  const arbitrary = customArbitrary(
    (random, bias) => {
      const drawing = new Drawing(random, bias, guidance, poolsOf(random));
      const { dice } = drawing;
      drawing.loyalty = dice.pick([1, 0.8, 0.8, 0.5]);
      const suggestion = feedback.suggest(dice);
      const sheets = new Sheets(sources, bounds, drawing, suggestion?.inputs);
      if (suggestion) sheets[suggestion.remedy]();
      if (!suggestion || dice.chance(0.5)) sheets.addGroup();
      const value = wrap({
        tables: sheets.rows.map((rows) => partitioned(rows, bounds.maxPartitions, dice)),
      });
      newest = { rows: sheets.rows, tables: value.value_ };
      return value;
    },
    function* (_, state) {
      for (const next of smallerTables(state as Shrinking, sources, bounds.minLength))
        yield wrap(next);
    },
  );
  return Object.assign(arbitrary, {
    restart,
    wantsCases: (tables: readonly Table[]) =>
      tables === newest?.tables &&
      newest.rows.every(({ length }) => length <= MOST_WATCHED_ROWS) &&
      feedback.watchesNext(),
    learn(stages: readonly PlanNode[], recorder: CaseRecorder) {
      if (newest) feedback.learn(newest.rows, stages, recorder);
    },
  });
}
