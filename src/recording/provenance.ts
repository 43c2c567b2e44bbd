import { isRowWise, type ShuffleOperation } from '../engine/operations/definitions.ts';
import { inputsOf } from '../engine/plan/inputs.ts';
import type { NarrowNode, PlanNode, ShuffleNode, ZipNode } from '../engine/plan/nodes.ts';
import { lineageOf } from '../engine/plan/walk.ts';
import { copy } from '../values/copy.ts';
import { formatValue } from '../values/format.ts';
import { keyText } from '../values/key-text.ts';
import { isPair } from '../values/kinds.ts';
import { unobserved } from './dry-run.ts';
import { isUncut, type StageRecord } from './recorder.ts';
import { inputPositions } from './replay.ts';

/** Some rows of one stage: for each partition, positions in it. */
export type RowSet = Map<number, Set<number>>;

/** The rows of one stage that a row came from. */
export interface TrailStep {
  readonly node: PlanNode;
  readonly rows: RowSet;
  /** Set where there were too many rows to follow them all. */
  readonly cut: boolean;
  /** Why the trail ends here, where this is no source. */
  readonly end?: 'partition' | 'too-large' | 'unrepeatable';
}

const FOLLOWED_ROWS = 1000;

type Visit = (parent: PlanNode, partition: number, position: number) => void;
export type Ref = readonly [partition: number, position: number];

export function* refsOf(rows: RowSet): Iterable<Ref> {
  for (const [partition, positions] of rows)
    for (const position of positions) yield [partition, position];
}

/** Equal for equal values, and defined for those that cannot be keys too. */
export function identityOf(value: unknown): string {
  try {
    return keyText(value);
  } catch {
    return formatValue(value, 2000);
  }
}

const keyOfPair = (row: unknown): unknown => (isPair(row) ? row[0] : row);

/** Follows rows back to the sources, through what was recorded of each stage. */
export class Provenance {
  readonly #recordOf: (node: PlanNode) => StageRecord;
  readonly #positions = new Map<string, number[] | undefined>();
  readonly #indexes = new Map<string, Map<string, Ref[]>>();

  constructor(recordOf: (node: PlanNode) => StageRecord) {
    this.#recordOf = recordOf;
  }

  rowAt(node: PlanNode, [partition, position]: Ref): unknown {
    return this.#recordOf(node)[partition]?.rows[position];
  }

  /** The given rows, then the rows of each earlier stage that they came from, latest stage first. */
  trail(start: PlanNode, refs: Iterable<Ref>): TrailStep[] {
    const reached = new Map<PlanNode, RowSet>();
    const counts = new Map<PlanNode, number>();
    const visit: Visit = (node, partition, position) => {
      counts.set(node, (counts.get(node) ?? 0) + 1);
      if ((counts.get(node) as number) > FOLLOWED_ROWS) return;
      const rows: RowSet = reached.get(node) ?? new Map();
      reached.set(
        node,
        rows.set(partition, (rows.get(partition) ?? new Set<number>()).add(position)),
      );
    };
    for (const [partition, position] of refs) visit(start, partition, position);
    const steps: TrailStep[] = [];
    for (const node of lineageOf([start]).sort((left, right) => right.id - left.id)) {
      const rows = reached.get(node);
      if (!rows) continue;
      const cut = (counts.get(node) as number) > FOLLOWED_ROWS;
      steps.push({ node, rows, cut, end: this.#followBack(node, rows, visit) });
      if (cut) for (const parent of node.parents) counts.set(parent, Number.POSITIVE_INFINITY);
    }
    return steps;
  }

  /** The rows of a shuffle's parent that go to the same key as a row of the shuffle's output. */
  rowsWithKey(node: ShuffleNode, side: number, output: unknown): Ref[] {
    const { operation } = node;
    const id = `${node.id} ${side}`;
    let index = this.#indexes.get(id);
    if (!index) {
      index = new Map();
      for (const [partition, record] of this.#recordOf(node.parents[side]).entries()) {
        for (const [position, row] of record?.rows.entries() ?? []) {
          const key = identityOf(inputKey(operation, row));
          if (!index.has(key)) index.set(key, []);
          index.get(key)?.push([partition, position]);
        }
      }
      this.#indexes.set(id, index);
    }
    return (
      index.get(identityOf(MERGES_BY_KEY.has(operation.op) ? keyOfPair(output) : output)) ?? []
    );
  }

  #followBack(node: PlanNode, rows: RowSet, visit: Visit): TrailStep['end'] {
    if (node.kind === 'source') return undefined;
    if (node.kind === 'narrow' && !isRowWise(node.step)) return 'partition';
    if (!node.parents.every((parent) => isUncut(this.#recordOf(parent)))) return 'too-large';
    const followedKeys = new Set<Ref[]>();
    for (const ref of refsOf(rows)) {
      if (node.kind === 'shuffle') this.#acrossShuffle(node, ref, followedKeys, visit);
      else if (node.kind === 'zip') this.#acrossZip(node, ref, visit);
      else if (node.kind === 'regroup') this.#acrossRegroup(node, ref, visit);
      else {
        const position = this.#inputPositions(node, ref[0])?.[ref[1]];
        if (position === undefined) return 'unrepeatable';
        visit(node.parents[0], ref[0], position);
      }
    }
    return undefined;
  }

  #inputPositions(node: NarrowNode, partition: number): number[] | undefined {
    const id = `${node.id} ${partition}`;
    if (!this.#positions.has(id)) {
      const input = this.#recordOf(node.parents[0])[partition]?.rows ?? [];
      const count = this.#recordOf(node)[partition]?.rows.length ?? 0;
      this.#positions.set(id, inputPositions(node, partition, input, count));
    }
    return this.#positions.get(id);
  }

  #acrossRegroup(node: PlanNode, [partition, position]: Ref, visit: Visit): void {
    let rest = position;
    for (const [parent, at] of inputsOf(node, partition)) {
      const count = this.#recordOf(parent)[at]?.count ?? 0;
      if (rest >= 0 && rest < count) visit(parent, at, rest);
      rest -= count;
    }
  }

  #acrossZip(node: ZipNode, [partition, position]: Ref, visit: Visit): void {
    const [left, right] = inputsOf(node, partition);
    const width = this.#recordOf(right[0])[right[1]]?.count ?? 1;
    visit(...left, node.pairing === 'zip' ? position : Math.floor(position / width));
    visit(...right, node.pairing === 'zip' ? position : position % width);
  }

  #acrossShuffle(node: ShuffleNode, ref: Ref, followed: Set<Ref[]>, visit: Visit): void {
    const output = this.rowAt(node, ref);
    const { op } = node.operation;
    for (const [side, parent] of node.parents.entries()) {
      // A join's row has one value of each side, so the row it came from is known whole.
      const wanted =
        op === 'join' && isPair(output) ? [output[0], (output[1] as unknown[])[side]] : output;
      const inputs = this.rowsWithKey(node, side, wanted);
      if (followed.has(inputs)) continue;
      followed.add(inputs);
      for (const input of inputs.slice(0, FOLLOWED_ROWS + 1)) visit(parent, ...input);
    }
  }
}

const MERGES_BY_KEY: ReadonlySet<string> = new Set(['combine', 'groupByKey', 'groupBy', 'cogroup']);

/** What an input row has in common with the output rows that it goes into. */
function inputKey(operation: ShuffleOperation, row: unknown): unknown {
  if (operation.op !== 'groupBy') return MERGES_BY_KEY.has(operation.op) ? keyOfPair(row) : row;
  try {
    return unobserved(() => operation.fn(copy(row)));
  } catch {
    return undefined;
  }
}
