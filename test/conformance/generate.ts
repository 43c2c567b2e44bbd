import { SparkContext } from 'rddkit';
import { seededRandom } from '../../src/support/random.ts';
import { build } from './interpret.ts';

// A draft tracks what Spark defines about an RDD so far, so that nothing undefined is compared:
//   type     'number', 'pair' (of any key and a number) or 'nested'
//   keys     the functions that a pair's keys come from
//   ordered  the order of all rows is defined
//   placed   which partition each row is in is defined
//   lazy     a `take` computes exactly the rows it returns
//   mayFail  a stage throws on some row

const fn = (name) => ({ fn: name });
const KEY_KINDS = ['intKey', 'intKey', 'nullableKey', 'nullableKey', 'textKey', 'tupleKey'];
const hashesAlike = ({ keys }) => keys === 'intKey' || keys === 'nullableKey';

export function generatePipeline(seed) {
  const random = seededRandom(seed);
  const int = (least, most) => least + Math.floor(random() * (most - least + 1));
  const pick = (options) => options[int(0, options.length - 1)];
  const chance = (odds) => random() < odds;
  const maybeCount = () => (chance(0.5) ? null : int(1, 4));
  const then = (draft, step, changes = {}) => ({
    ...draft,
    ...changes,
    calls: [...draft.calls, step],
  });
  const hasRows = ({ calls }) => {
    try {
      return !build(new SparkContext(), calls).isEmpty();
    } catch {
      return true;
    }
  };

  function source() {
    const rows = Array.from({ length: pick([0, 1, 3, 5, 8, 11, 11, 14]) }, () => int(-3, 9));
    const first = chance(0.2)
      ? ['range', int(-2, 3), int(0, 12), pick([1, 2, 3, -1]), int(1, 4)]
      : ['parallelize', rows, int(1, 4)];
    return { calls: [first], type: 'number', ordered: true, placed: true, lazy: true };
  }

  const keyed = (draft, keys) => then(draft, ['keyBy', fn(keys)], { type: 'pair', keys });

  function partner(draft) {
    if (draft.type === 'number') return source();
    const other = keyed(source(), draft.keys);
    return chance(0.35) ? shuffled(other, ['partitionBy', int(2, 3)]) : other;
  }

  function shuffled(draft, step, changes = {}) {
    const placed = draft.type === 'number' || hashesAlike(draft);
    return then(draft, step, { ordered: false, lazy: false, placed, ...changes });
  }

  /** A by-key shuffle, sometimes with a count and a partition function. */
  function byKey(draft, step, changes = {}) {
    if (chance(0.75)) return shuffled(draft, [...step, maybeCount()], changes);
    return shuffled(draft, [...step, maybeCount(), fn('weighedPlace')], {
      placed: true,
      ...changes,
    });
  }

  function together(draft, method, other, changes = {}) {
    const ordered = draft.ordered && other.ordered;
    const both = { ordered, placed: draft.placed && other.placed, lazy: false, ...changes };
    return method === 'sc.union'
      ? { ...draft, ...both, calls: [['union', { rdds: [draft.calls, other.calls] }]] }
      : then(draft, [method, { rdd: other.calls }], both);
  }

  const zeroFor = (draft) => (draft.placed ? int(0, 3) : 0);
  const grouped = (draft, sorter) => then(draft, ['mapValues', fn(sorter)], { type: 'nested' });
  const sorted = (draft, step, ordered) =>
    hasRows(draft) && then(draft, step, { ordered, placed: false, lazy: false });

  const anyRows = [
    (d) => then(d, ['filter', fn(pick(['isEven', 'isLarge', 'isEven', 'isLarge', 'never']))]),
    (d) => then(d, ['map', fn('weigh')], { type: 'number' }),
    (d) =>
      d.placed &&
      then(d, ['mapPartitions', fn('partitionWeight')], {
        type: 'number',
        ordered: true,
        lazy: false,
      }),
    (d) =>
      d.placed &&
      d.ordered &&
      then(d, ['mapPartitions', fn('firstTwo'), chance(0.5)], { lazy: false }),
    (d) =>
      d.placed &&
      then(d, [pick(['mapPartitionsWithIndex', 'mapPartitionsWithSplit']), fn('tagPartition')], {
        type: 'pair',
        keys: 'intKey',
        lazy: false,
      }),
    (d) => then(d, ['coalesce', int(1, 5)], { lazy: false }),
    (d) =>
      then(
        d,
        pick([
          ['repartition', int(1, 4)],
          ['coalesce', int(1, 4), true],
        ]),
        { ordered: false, placed: false, lazy: false },
      ),
    (d) => d.ordered && then(d, ['zipWithIndex'], { type: 'nested', lazy: false }),
    (d) => d.ordered && d.placed && then(d, ['zipWithUniqueId'], { type: 'nested' }),
    (d) => d.ordered && d.placed && then(d, ['glom'], { type: 'nested', lazy: false }),
    (d) =>
      !d.mayFail &&
      d.calls.length < 3 &&
      together(d, 'cartesian', source(), { type: 'nested', ordered: false }),
    (d) =>
      d.lazy &&
      !d.mayFail &&
      together(d, 'zip', chance(0.75) ? then(d, ['map', fn('weigh')]) : source(), {
        type: 'nested',
      }),
  ];

  const flatRows = [
    (d) => together(d, pick(['union', 'union', 'sc.union']), partner(d)),
    (d) => !d.mayFail && together(d, pick(['union', 'sc.union']), d),
    (d) => shuffled(d, ['distinct', maybeCount()], { placed: d.type === 'number' }),
    (d) =>
      shuffled(d, ['intersection', { rdd: partner(d).calls }], { placed: d.type === 'number' }),
    (d) =>
      shuffled(d, ['subtract', { rdd: partner(d).calls }, maybeCount()], {
        placed: d.type === 'number',
      }),
    (d) =>
      d.keys !== 'nullableKey' &&
      sorted(d, ['sortBy', fn('same'), chance(0.5), maybeCount()], true),
  ];

  const steps = {
    number: [
      ...anyRows,
      ...flatRows,
      (d) => then(d, ['map', fn(pick(['increment', 'negate', 'mod3']))]),
      (d) => then(d, ['flatMap', fn('repeat')]),
      (d) => chance(0.6) && then(d, ['map', fn('failOnFive')], { mayFail: true }),
      (d) => !d.mayFail && then(then(d, ['pipe', 'cat']), ['map', fn('parse')], { lazy: false }),
      (d) => {
        const keys = pick(KEY_KINDS);
        return grouped(byKey({ ...d, type: 'pair', keys }, ['groupBy', fn(keys)]), 'sortGroup');
      },
      ...Array(6).fill((d) => keyed(d, pick(KEY_KINDS))),
    ],
    pair: [
      ...anyRows.slice(0, 7),
      ...flatRows,
      (d) => then(d, ['mapValues', fn('increment')]),
      (d) => then(d, ['flatMapValues', fn('repeat')]),
      (d) => then(d, ['mapKeys', fn('intKey')], { keys: 'intKey' }),
      (d) => then(d, ['values'], { type: 'number' }),
      (d) => then(d, ['keys'], { type: 'nested' }),
      (d) => byKey(d, ['partitionBy']),
      (d) => byKey(d, ['reduceByKey', fn(pick(['add', 'larger']))]),
      (d) => byKey(d, ['foldByKey', zeroFor(d), fn('add')]),
      (d) => byKey(d, ['aggregateByKey', zeroFor(d), fn('addWeight'), fn('add')]),
      (d) => byKey(d, ['combineByKey', fn(d.placed ? 'increment' : 'same'), fn('add'), fn('add')]),
      (d) => grouped(byKey(d, ['groupByKey']), 'sortGroup'),
      ...['join', 'leftOuterJoin', 'rightOuterJoin', 'fullOuterJoin'].map(
        (join) => (d) =>
          shuffled(d, [join, { rdd: (chance(0.2) ? d : partner(d)).calls }, maybeCount()], {
            type: 'nested',
          }),
      ),
      (d) =>
        grouped(shuffled(d, ['cogroup', { rdd: partner(d).calls }, maybeCount()]), 'sortGroups'),
      (d) =>
        grouped(
          shuffled(d, ['groupWith', { rdd: partner(d).calls }, { rdd: partner(d).calls }]),
          'sortGroups',
        ),
      (d) => shuffled(d, ['subtractByKey', { rdd: partner(d).calls }, maybeCount()]),
    ],
    nested: [
      ...anyRows.slice(0, 2),
      ...Array(3).fill(
        (d) =>
          d.calls.at(-1)[0].match(/oin$|mapValues/) &&
          then(d, ['mapValues', fn('weigh')], { type: 'pair' }),
      ),
    ],
  };

  const ending = (draft, action, compare = 'exact') => ({ calls: draft.calls, action, compare });
  const inOrder = (draft) => (draft.ordered ? 'exact' : 'bag');
  const takesAlike = (draft) => draft.ordered && (draft.lazy || !draft.mayFail);
  const floats = (draft) => (draft.ordered && draft.placed ? 'exact' : 'float');

  const anyEndings = [
    (d) => ending(d, [pick(['collect', 'collect', 'toLocalIterator'])], inOrder(d)),
    ...Array(3).fill((d) =>
      d.placed
        ? ending(then(d, ['glom']), ['collect'], d.ordered ? 'exact' : 'bagPerPartition')
        : ending(d, ['collect'], inOrder(d)),
    ),
    (d) =>
      ending(
        d,
        [pick(['count', 'count', 'foreach'])].flatMap((name) =>
          name === 'count' ? [name] : [name, fn('weigh')],
        ),
      ),
    (d) => takesAlike(d) && ending(d, pick([['take', int(1, 6)], ['first'], ['isEmpty']])),
    (d) => ending(d, [pick(['aggregate', 'treeAggregate']), int(0, 3), fn('addWeight'), fn('add')]),
    (d) =>
      d.placed &&
      ending(
        d,
        pick([
          ['runJob', fn('partitionWeight')],
          ['foreachPartition', fn('partitionWeight')],
        ]),
      ),
    (d) => {
      const mark = pick([
        ['cache'],
        ['persist', { level: 'DISK_ONLY' }],
        ['checkpoint'],
        ['localCheckpoint'],
      ]);
      return ending(then(then(d, mark), ['map', fn('same')]), ['collect'], inOrder(d));
    },
  ];

  const endings = {
    number: [
      ...anyEndings,
      (d) => ending(d, [pick(['sum', 'min', 'max'])]),
      (d) => ending(d, [pick(['min', 'max']), fn('negate')]),
      (d) => ending(d, [pick(['reduce', 'treeReduce']), fn(pick(['add', 'larger']))]),
      (d) =>
        d.ordered &&
        d.placed &&
        ending(
          d,
          pick([
            ['reduce', fn('subtract')],
            ['fold', 2, fn('subtract')],
          ]),
        ),
      (d) => ending(d, ['fold', int(0, 3), fn('add')]),
      (d) => ending(d, [pick(['top', 'takeOrdered']), int(1, 4), d.ordered ? fn('mod3') : null]),
      (d) =>
        ending(
          d,
          [pick(['mean', 'variance', 'stdev', 'sampleVariance', 'sampleStdev'])],
          floats(d),
        ),
      (d) =>
        ending(
          d,
          [pick(['mean', 'variance', 'stdev', 'sampleVariance', 'sampleStdev'])],
          floats(d),
        ),
      (d) => ending(d, ['stats'], 'float'),
      (d) =>
        ending(d, [
          'histogram',
          pick([1, 2, 3, 7, [0, 2, 4, 6], [-1, 0, 5], [0.1, 1.1, 2.1], [3, 1], 0]),
        ]),
      (d) => ending(d, ['countByValue'], 'bag'),
    ],
    pair: [
      ...anyEndings,
      (d) => ending(d, [pick(['countByKey', 'countByValue'])], 'bag'),
      (d) => ending(d, ['reduceByKeyLocally', fn('add')], 'bag'),
      (d) => d.ordered && ending(d, ['collectAsMap'], 'bag'),
      (d) =>
        !d.mayFail &&
        ending(
          d,
          ['lookup', { value: { textKey: 'a', tupleKey: [1, 1] }[d.keys] ?? int(-1, 2) }],
          inOrder(d),
        ),
      // Python finds no order for a null key, but only if two keys meet in one partition.
      (d) => {
        const count = d.keys === 'nullableKey' ? 1 : maybeCount();
        const result = sorted(d, ['sortByKey', chance(0.5), count], false);
        return result && ending(result, ['collect'], 'keyOrder');
      },
      (d) => {
        const step = [
          'repartitionAndSortWithinPartitions',
          int(1, 3),
          fn('weighedPlace'),
          chance(0.5),
        ];
        return ending(then(then(d, step), ['glom']), ['collect'], 'keyOrderPerPartition');
      },
    ],
    nested: anyEndings,
  };

  function choose(options, draft) {
    for (;;) {
      const next = pick(options[draft.type])(draft);
      if (next) return next;
    }
  }

  let draft = chance(0.4) ? keyed(source(), pick(KEY_KINDS)) : source();
  if (chance(0.02)) draft = together(draft, 'sc.union', { ...draft, calls: [['emptyRDD']] });
  for (let remaining = int(0, 4); remaining > 0; remaining--) draft = choose(steps, draft);
  return choose(endings, draft);
}
