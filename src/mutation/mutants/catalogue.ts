import type { JoinOperation } from '../../engine/operations/definitions.ts';
import type { Action } from '../../engine/plan/backend.ts';
import type { ReducerRole } from '../../engine/plan/interception.ts';
import type { PlanNode } from '../../engine/plan/nodes.ts';
import { hasOnlyKeysOf, hasOnlyRowsOf, hasUniqueKeys, hasUniqueRows, opOf } from './guarantees.ts';
import type { Edit, Mutation, ReducerForm } from './mutation.ts';

// The mutants that follow from a plan alone. Those of a function's results are in results.ts.

const MOST_UNION_INPUTS = 8;

const ONE_REDUCER = /^(reduce|treeReduce|fold|reduceByKey|foldByKey|reduceByKeyLocally)$/;
const TWO_REDUCERS = /^(aggregate|treeAggregate|aggregateByKey|combineByKey)$/;
const ORDERED_ACTION = /^(top|takeOrdered|max|min)$/;

export const isReducing = (method: string): boolean =>
  ONE_REDUCER.test(method) || TWO_REDUCERS.test(method);

export const isJudgedAction = (method: string): boolean =>
  isReducing(method) || ORDERED_ACTION.test(method);

const deletion = (family: Mutation['family'], advice: string): Mutation => ({
  name: 'delete',
  family,
  claim: 'could be deleted',
  advice,
  edit: { type: 'delete' },
});

const INVERSION: Mutation = {
  name: 'invert',
  family: 'sort',
  claim: 'could use the opposite order',
  advice: 'Give it rows that differ in what it orders by.',
  edit: { type: 'invert' },
};

const FILTER: readonly Mutation[] = [
  deletion('filter', 'Add a row that it drops.'),
  {
    name: 'negate',
    family: 'filter',
    claim: 'could be negated',
    advice: 'Add a row that reaches it.',
    edit: { type: 'negate' },
  },
];

export const ADDED_DISTINCT: Mutation = {
  name: 'distinct',
  family: 'distinct',
  claim: 'could be followed by distinct',
  advice: 'Have it give the same row twice.',
  edit: { type: 'distinct' },
  needsProof: true,
};

/** For a stage that follows one of its own kind, where both keep the shape of their rows. */
export const OF_NEIGHBOURS: readonly Mutation[] = [
  ['swap-stages', 'could change places with the stage before it', 'swapStages'] as const,
  ['repeat-stage', 'could use the function of the stage before it', 'repeatStage'] as const,
].map(([name, claim, type]) => ({
  name,
  family: 'stages',
  claim,
  advice: 'Add a row for which that matters.',
  edit: { type },
  needsProof: true,
}));

const REDUCER_CLAIMS: Readonly<Record<ReducerForm, string>> = {
  first: 'return its first argument',
  second: 'return its second argument',
  'first-twice': 'merge its first argument with itself',
  'second-twice': 'merge its second argument with itself',
  swapped: 'take its arguments the other way round',
};

function ofReducer(method: string): Mutation[] {
  const mutation = (role: ReducerRole, form: ReducerForm): Mutation => ({
    name: role === 'both' ? form : `${role}.${form}`,
    family: 'reducer',
    claim: `could${role === 'both' ? '' : `, in merging ${role},`} ${REDUCER_CLAIMS[form]}`,
    advice: `Give it different values to merge${role === 'totals' ? ', in several partitions' : ''}.`,
    edit: { type: 'reducer', role, form },
    needsProof: form === 'swapped',
  });
  const forms = Object.keys(REDUCER_CLAIMS) as ReducerForm[];
  if (ONE_REDUCER.test(method)) return forms.map((form) => mutation('both', form));
  // A value need not be of the total's type, so it cannot stand in for one.
  return [mutation('values', 'first'), ...forms.map((form) => mutation('totals', form))];
}

const JOINS = [
  ['join', false, false],
  ['leftOuterJoin', true, false],
  ['rightOuterJoin', false, true],
  ['fullOuterJoin', true, true],
] as const;

function ofJoin(own: JoinOperation, [left, right]: readonly PlanNode[]): Mutation[] {
  return JOINS.flatMap(([name, keepsLeft, keepsRight]): Mutation[] => {
    const sides = [
      ...(keepsLeft !== own.keepsLeft && !hasOnlyKeysOf(left, right) ? ['left'] : []),
      ...(keepsRight !== own.keepsRight && !hasOnlyKeysOf(right, left) ? ['right'] : []),
    ];
    if (sides.length === 0) return [];
    const advice = `Add a row on the ${sides.join(' or the ')} whose key the other side lacks.`;
    const edit = { type: 'join', keepsLeft, keepsRight } as const;
    return [{ name, family: 'join', claim: `could be ${name}`, advice, edit }];
  });
}

function ofSetOperation(op: string, parents: readonly PlanNode[]): Mutation[] {
  const [left, right] = parents;
  const advice = 'Give it a row that both sides have, and one that each has alone.';
  const needsProof =
    parents.length === 2 && (hasOnlyRowsOf(left, right) || hasOnlyRowsOf(right, left));
  const mutation = (name: string, claim: string, edit: Edit): Mutation => ({
    name,
    family: 'set',
    claim,
    advice,
    edit,
    needsProof,
  });
  const keeping = (name: string, claim: string, ...kept: number[]): Mutation =>
    mutation(name, claim, { type: 'inputs', kept });
  if (parents.length === 1) return [];
  if (parents.length > 2) {
    const all = [...parents.keys()];
    return all
      .slice(0, MOST_UNION_INPUTS)
      .map((at) =>
        keeping(`without-${at + 1}`, `could leave out input ${at + 1}`, ...all.toSpliced(at, 1)),
      );
  }
  const byKey = op === 'subtractByKey';
  const others = byKey ? [] : (['union', 'intersection', 'subtract'] as const);
  return [
    ...others
      .filter((other) => other !== op)
      .map((other) => mutation(other, `could be ${other}`, { type: 'become', op: other })),
    keeping('left', 'could give its left side alone', 0),
    // The right side of subtractByKey may have values of any type.
    ...(byKey ? [] : [keeping('right', 'could give its right side alone', 1)]),
    ...(op.startsWith('subtract')
      ? [keeping('swapped', 'could have its sides swapped', 1, 0)]
      : []),
  ];
}

export function mutationsOfStage(node: PlanNode): readonly Mutation[] {
  const op = opOf(node);
  const { parents, origin } = node;
  if (node.kind === 'shuffle' && node.operation.op === 'join')
    return ofJoin(node.operation, parents);
  if (node.kind === 'shuffle' && node.operation.op === 'combine') {
    if (!hasUniqueKeys(parents[0])) return ofReducer(origin.method);
    // With one value a key, all that is ever merged is that value and the zero.
    return ofReducer(origin.method).map((mutation) => ({ ...mutation, needsProof: true }));
  }
  switch (op) {
    case 'filter':
      return FILTER;
    case 'distinct':
      return hasUniqueRows(parents[0]) ? [] : [deletion('distinct', 'Give it the same row twice.')];
    case 'sortBy':
    case 'sortByKey':
    case 'sortWithinPartitions':
      return [deletion('sort', 'Give it rows that are out of order.'), INVERSION];
    case 'union':
    case 'intersection':
    case 'subtract':
    case 'subtractByKey':
      return ofSetOperation(op, parents);
    default:
      return [];
  }
}

export function mutationsOfAction({ origin: { method }, node }: Action): readonly Mutation[] {
  if (ORDERED_ACTION.test(method)) return [INVERSION];
  return method === 'reduceByKeyLocally' && hasUniqueKeys(node) ? [] : ofReducer(method);
}
