import type { NarrowNode, PlanNode, ShuffleNode } from '../engine/plan/nodes.ts';
import { derived } from '../engine/plan/walk.ts';

/** Where in a value the groups are, whose order means nothing. Absent where it holds none. */
export interface Groups {
  /** The value is itself a group. */
  readonly here?: boolean;
  /** Inside every item of the array. */
  readonly each?: Groups;
  /** Inside the item at each position. */
  readonly at?: readonly (Groups | undefined)[];
  /** Inside each field of an object. In a field that is not listed, they may be anywhere. */
  readonly fields?: ReadonlyMap<string, Groups | undefined>;
}

/** Every array, at any depth and inside objects too. */
export const GROUPS_EVERYWHERE: Groups = {
  here: true,
  get each() {
    return GROUPS_EVERYWHERE;
  },
};

type Found = Groups | undefined;

export function groupsInside(groups: Found, position: number): Found {
  return groups && (groups.each ?? groups.at?.[position]);
}

export function groupsInField(groups: Found, name: string): Found {
  if (groups?.fields?.has(name)) return groups.fields.get(name);
  return groups?.fields || groups === GROUPS_EVERYWHERE ? GROUPS_EVERYWHERE : undefined;
}

function tuple(...at: Found[]): Found {
  return at.some(Boolean) ? { at } : undefined;
}

const keyOf = (row: Found): Found => groupsInside(row, 0);
const pairValue = (row: Found): Found => groupsInside(row, 1);

/**
 * Where a stage's rows hold groups. A group is followed through every stage that passes it on
 * untouched, but not through a user's function, which may have put it in order.
 */
export const groupsOf: (node: PlanNode) => Found = derived<Found>((node, parents) => {
  switch (node.kind) {
    case 'source':
      return undefined;
    case 'narrow':
      return afterStep(node, parents[0]);
    case 'shuffle':
      return afterShuffle(node, parents);
    case 'zip':
      return tuple(...parents);
    case 'regroup':
      return parents.reduce(inBoth);
  }
});

function inBoth(left: Found, right: Found): Found {
  if (!left || !right || left === right) return left && right;
  return {
    here: left.here && right.here,
    each: inBoth(left.each, right.each),
    at: left.at?.map((groups, position) => inBoth(groups, right.at?.[position])),
  };
}

function afterStep({ step }: NarrowNode, row: Found): Found {
  switch (step.op) {
    case 'filter':
    case 'sample':
    case 'sampleByKey':
    case 'randomSplit':
      return row;
    case 'keys':
      return keyOf(row);
    case 'values':
      return pairValue(row);
    case 'keyBy':
      return tuple(undefined, row);
    case 'mapKeys':
      return tuple(undefined, pairValue(row));
    case 'mapValues':
    case 'flatMapValues':
      return tuple(keyOf(row));
    case 'zipWithIndex':
    case 'zipWithUniqueId':
      return tuple(row);
    case 'glom':
      return row && { each: row };
    default:
      return undefined;
  }
}

function afterShuffle({ operation }: ShuffleNode, parents: Found[]): Found {
  const [row] = parents;
  const groupOfValues = (parent: Found): Groups => ({ here: true, each: pairValue(parent) });
  switch (operation.op) {
    case 'groupByKey':
      return tuple(keyOf(row), groupOfValues(row));
    case 'groupBy':
      return tuple(undefined, { here: true, each: row });
    case 'cogroup':
      return tuple(keyOf(row), { at: parents.map(groupOfValues) });
    case 'join':
      return tuple(keyOf(row), tuple(...parents.map(pairValue)));
    case 'combine':
      return tuple(keyOf(row));
    default:
      return row;
  }
}
