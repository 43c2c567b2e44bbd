// The functions that generated pipelines use. vocabulary.py has the same ones, by the same names.

const mod = (n, m) => ((n % m) + m) % m;
const ascending = (list) => [...list].sort((a, b) => a - b);

function weigh(value) {
  if (value === null) return 7;
  if (typeof value === 'string') return value.length;
  return Array.isArray(value) ? value.reduce((sum, item) => sum + weigh(item), 0) : value;
}

export const vocabulary = {
  same: (x) => x,
  increment: (n) => n + 1,
  negate: (n) => 0 - n,
  mod3: (n) => mod(n, 3),
  weigh,
  isEven: (x) => mod(weigh(x), 2) === 0,
  isLarge: (x) => weigh(x) > 4,
  never: () => false,
  repeat: (n) => Array(mod(n, 3)).fill(n),
  failOnFive: (n) => {
    if (n === 5) throw new Error('five');
    return n;
  },
  intKey: (x) => mod(weigh(x), 5) - 2,
  nullableKey: (x) => (mod(weigh(x), 3) === 0 ? null : mod(weigh(x), 4)),
  textKey: (x) => ['a', 'b', '', '\uff5e', '\u{1f600}'][mod(weigh(x), 5)],
  tupleKey: (x) => [mod(weigh(x), 2), mod(weigh(x), 3)],
  weighedPlace: (key) => weigh(key) - 3,
  add: (a, b) => a + b,
  larger: (a, b) => Math.max(a, b),
  subtract: (a, b) => a - b,
  addWeight: (total, row) => total + weigh(row),
  sortGroup: ascending,
  sortGroups: (groups) => groups.map(ascending),
  partitionWeight: (rows) => [weigh([...rows])],
  firstTwo: (rows) => [...rows].slice(0, 2),
  tagPartition: (index, rows) => [...rows].map((row) => [index, weigh(row)]),
  parse: (text) => Number(text),
};
