// The table of test/spark/stored.py, as rddkit must read it. Each column gets a last row of null.
const at = (text) => new Date(`${text}Z`);
const day = (text) => at(`${text}T00:00`);
const nested = (proto, costs) =>
  Object.fromEntries([
    ['__proto__', proto],
    ['costs', costs],
  ]);

const COLUMNS = {
  id: [0, 1, 2, 3, 4],
  flag: [true, false, true, false],
  small: [-2147483648, 2147483647, 0, -1],
  big: [-(2n ** 63n), 2n ** 63n - 1n, 9007199254740993n, -1],
  single: [Math.fround(0.1), Number.NaN, -Infinity, 1],
  real: [-0, Number.NaN, Infinity, 5e-324],
  price: ['1.10', '-0.05', '9999999.99', '0.00'],
  huge: [`${'9'.repeat(28)}.${'9'.repeat(10)}`, '-1.0000000000', '1.5000000000', '0.2500000000'],
  text: ['\ufeffé😀', '', 'a\nb\0', '\ufffd'],
  bytes: [[255, 0, 254], [], [0xef, 0xbb, 0xbf], [97]].map((bytes) => new Uint8Array(bytes)),
  day: ['0001-01-01', '9999-12-31', '1969-12-31', '2024-02-29'].map(day),
  at: [
    '1969-12-31T23:59:59.999',
    '9999-12-31T23:59:59.999',
    '1500-01-01T00:00:00.001',
    '2024-03-31T02:30',
  ].map(at),
  wall: [at('2024-03-31T02:30'), new Date(0)],
  lists: [[[1, null], [], null], [], [[9007199254740993n]], [null]],
  nested: [nested('p', [{ net: '1.5' }, null, { net: null }]), nested(null, null), nested('', [])],
  tags: [
    new Map([
      ['__proto__', 1],
      ['', null],
    ]),
    new Map(),
    new Map([
      ['2', 2],
      ['1', 1],
    ]),
  ],
  nothing: [],
  folder: ['../x', 'a=b/c%41 d', 'é:#?*\\', '007'],
};

export const AWKWARD = COLUMNS.id.map((row) =>
  Object.fromEntries(Object.entries(COLUMNS).map(([name, cells]) => [name, cells[row] ?? null])),
);

export const byId = (rows) => rows.toSorted((a, b) => a.id - b.id);
