import { isAsync } from '../engine/local/schedule.ts';
import { isRowWise } from '../engine/operations/definitions.ts';
import { inputsOf } from '../engine/plan/inputs.ts';
import type { NarrowNode, PlanNode, ShuffleNode, ZipNode } from '../engine/plan/nodes.ts';
import { lineageOf } from '../engine/plan/walk.ts';
import { identityOf } from '../values/key-text.ts';
import { isPair } from '../values/kinds.ts';
import { isUncut, type StageRecord } from './recorder.ts';
import { followsFrom, inputPositions } from './replay.ts';

/** Some rows of one stage: for each partition, positions in it. */
export type RowSet = Map<number, Set<number>>;

/** The rows of one stage that a row came from. */
export interface TrailStep {
  readonly node: PlanNode;
  readonly rows: RowSet;
  /** Set where there were too many rows to follow them all. */
  readonly cut: boolean;
  /** Why the trail ends here, where this is no source. */
  readonly end?: 'partition' | 'too-large' | 'unrepeatable' | 'changed';
}

const FOLLOWED_ROWS = 1000;

type Visit = (parent: PlanNode, partition: number, position: number) => void;
export type Ref = readonly [partition: number, position: number];

export function* refsOf(rows: RowSet): Iterable<Ref> {
  for (const [partition, positions] of rows)
    for (const position of positions) yield [partition, position];
}

const keyOfPair = (row: unknown): unknown => (isPair(row) ? row[0] : row);

/** Follows rows back to the sources, through what was recorded of each stage. */
export class Provenance {
  readonly #recordOf: (node: PlanNode) => StageRecord;
  readonly #positions = new Map<string, number[] | undefined>();
  readonly #verified = new Map<PlanNode, boolean>();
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
    const keyOf = MERGES_BY_KEY.has(node.operation.op) ? keyOfPair : (row: unknown) => row;
    const id = `${node.id} ${side}`;
    let index = this.#indexes.get(id);
    if (!index) {
      index = new Map();
      for (const [partition, record] of this.#recordOf(node.parents[side]).entries()) {
        for (const [position, row] of record?.rows.entries() ?? []) {
          const key = identityOf(keyOf(row));
          if (!index.has(key)) index.set(key, []);
          index.get(key)?.push([partition, position]);
        }
      }
      this.#indexes.set(id, index);
    }
    return index.get(identityOf(keyOf(output))) ?? [];
  }

  #followBack(node: PlanNode, rows: RowSet, visit: Visit): TrailStep['end'] {
    if (node.kind === 'source') return undefined;
    if (node.kind === 'narrow' && !isRowWise(node.step)) return 'partition';
    if (!node.parents.every((parent) => isUncut(this.#recordOf(parent)))) return 'too-large';
    if (!this.#isFromParents(node)) return 'changed';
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

  /** A persisted stage was computed earlier, and its parents may give other rows by now. */
  #isFromParents(node: PlanNode): boolean {
    const runOf = (stage: PlanNode): object | undefined => this.#recordOf(stage).find(Boolean)?.run;
    const isFixed = (stage: PlanNode): boolean =>
      stage.kind === 'source' && stage.source.type !== 'files';
    if (node.parents.every((parent) => isFixed(parent) || runOf(parent) === runOf(node)))
      return true;
    if (!this.#verified.has(node)) {
      const inputs = node.parents.map(this.#recordOf);
      const countOf = (record: StageRecord): string => record.map((part) => part?.count).join();
      // An async function cannot be called again here, so only the sizes can be checked.
      const isSame = isAsync(node)
        ? countOf(inputs[0]) === countOf(this.#recordOf(node))
        : followsFrom(node, inputs, this.#recordOf(node));
      this.#verified.set(node, isSame);
    }
    return this.#verified.get(node) as boolean;
  }

  #inputPositions(node: NarrowNode, partition: number): number[] | undefined {
    const id = `${node.id} ${partition}`;
    if (!this.#positions.has(id)) {
      const input = this.#recordOf(node.parents[0])[partition]?.rows ?? [];
      const { rows = [], ended, count } = this.#recordOf(node)[partition] ?? {};
      const likeness = ended && count === rows.length ? 'whole' : 'start';
      this.#positions.set(id, inputPositions(node, partition, input, rows, likeness));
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
      // A join's row has one value of each side, and a group of groupBy holds its input rows whole.
      const [key, values] = isPair(output) ? (output as [unknown, unknown[]]) : [];
      const wanted = op === 'join' ? [[key, values?.[side]]] : op === 'groupBy' ? values : [output];
      for (const row of wanted?.slice(0, FOLLOWED_ROWS + 1) ?? []) {
        const inputs = this.rowsWithKey(node, side, row);
        if (followed.has(inputs)) continue;
        followed.add(inputs);
        for (const input of inputs.slice(0, FOLLOWED_ROWS + 1)) visit(parent, ...input);
      }
    }
  }
}

const MERGES_BY_KEY: ReadonlySet<string> = new Set(['combine', 'groupByKey', 'cogroup']);
