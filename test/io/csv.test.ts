import { SparkContext } from 'rddkit';
import { expect, test } from 'vitest';
import { z } from 'zod';

const read = (content, options) =>
  new SparkContext({ files: { 'a.csv': content } }).csvFile('a.csv', options).collect();
const cells = (type, texts, options) =>
  read(['n,v', ...texts.map((text) => `1,"${text}"`)].join('\n'), {
    schema: z.object({ v: type }),
    ...options,
  }).map(({ v }) => v);

const schema = z.object({ fullName: z.string(), zip: z.string(), amount: z.number() });
const clean = 'fullName,zip,amount\nZoë €,01234,1.5\n"a,\nb",00501,-2\n';
const rows = [
  { fullName: 'Zoë €', zip: '01234', amount: 1.5 },
  { fullName: 'a,\nb', zip: '00501', amount: -2 },
];
const delimited = (mark) => clean.replace(/,(?!\n)/g, mark);

const FORMS = Object.entries({
  clean,
  'a byte-order mark': `\ufeff${clean}`,
  'UTF-16': Buffer.from(`\ufeff${clean}`, 'utf16le'),
  'Windows-1252': Buffer.from(clean.replace('€', '\x80'), 'latin1'),
  semicolons: delimited(';'),
  tabs: delimited('\t'),
  'a sep line': `sep=^\r\n${delimited('^')}`,
  'mixed line ends': clean.replace('amount\n', 'amount\r\n').replace('1.5\n', '1.5\r'),
  'empty rows': `\n${clean.replace('1.5\n', '1.5\n\n,,\n  \n')}\n`,
  'a title': `Sales, by customer\n\n${clean}`,
  'a padded title': `Sales,,\n${clean}`,
  'trailing commas': clean.replace(/(amount|1.5|-2)\n/g, '$1,\n'),
  'spaces after commas': delimited(', '),
});

test.each(FORMS)('%s: the same rows, with a schema or without', (_, content) => {
  expect(read(content, { schema })).toEqual(rows);
  expect(read(content)).toEqual(rows.map((row) => ({ ...row, amount: String(row.amount) })));
});

test('decimal commas, and a header spelled another way', () => {
  expect(
    read(delimited(';').replace('1.5', '1,5').replace('fullName;zip', ' Full Name ;ZIP'), {
      schema,
    }),
  ).toEqual(rows);
});

test("each file's header is dropped once", () => {
  const files = { 'in/a': 'x,y\n1,2\nx,y', 'in/b': 'y,x\n4,3', 'in/c': 'x,y' };
  expect(new SparkContext({ files }).csvFile('in').collect()).toEqual([
    { x: '1', y: '2' },
    { x: 'x', y: 'y' },
    { x: '3', y: '4' },
  ]);
});

test('files without a header, odd names and stray quotes', () => {
  expect(read('1,2', { header: false })).toEqual([{ _c0: '1', _c1: '2' }]);
  expect(read('1,5" disk', { header: ['n', 's'] })).toEqual([{ n: '1', s: '5" disk' }]);
  expect(Object.entries(read(',__proto__\n0,x')[0])).toEqual([
    ['_c0', '0'],
    ['__proto__', 'x'],
  ]);
});

test('numbers as people write them', () => {
  expect(
    cells(z.number(), ['1,234', '1,234.5', ' +7 ', '(3)', '−1', '$2', '1e3', '.5', "1'000"]),
  ).toEqual([1234, 1234.5, 7, -3, -1, 2, 1000, 0.5, 1000]);
  expect(cells(z.number(), ['1.234', '1.234,5 €', '1 000,25'])).toEqual([1234, 1234.5, 1000.25]);
  expect(cells(z.number(), ['1,234'], { decimal: ',' })).toEqual([1.234]);
  expect(cells(z.bigint(), ['9007199254740993'])).toEqual([9007199254740993n]);
  expect(cells(z.boolean(), ['TRUE', 'no', '0'])).toEqual([true, false, false]);
});

test('dates as people write them', () => {
  const days = [
    '2024-04-03',
    '2024/4/3',
    '03/04/2024',
    '3.4.24',
    '3 Apr 2024',
    'April 3rd, 2024',
    '20240403',
    '2024-04-03T02:00+02:00',
    '2024-04-03 12:00 AM',
  ];
  expect(cells(z.date(), [...days, '31/12/2024']).slice(0, -1)).toEqual(
    days.map(() => new Date('2024-04-03')),
  );
  expect(cells(z.iso.date(), ['03/04/2024'], { dateOrder: 'mdy' })).toEqual(['2024-03-04']);
});

test('an empty cell is what the schema allows, and never 0', () => {
  const types = [
    z.coerce.number().nullable(),
    z.number().optional(),
    z.number().default(9),
    z.string(),
  ];
  expect(types.map((type) => cells(type, [''])[0])).toEqual([null, undefined, 9, '']);
  for (const type of [
    z.number(),
    z.coerce.number(),
    z.coerce.date(),
    z.string().pipe(z.coerce.number()),
  ]) {
    expect(() => cells(type, [''])).toThrow('a.csv:2, column v: the cell is empty');
  }
});

test.each([
  [
    /a.csv:2, column v: '1,234' is ambiguous.*decimal/,
    () => cells(z.number(), ['1,234'], { onBadRow() {} }),
  ],
  [/'03\/04\/2024' is ambiguous.*dateOrder/, () => cells(z.date(), ['03/04/2024'])],
  [
    /casts doubt on how the earlier '1.234'/,
    () => cells(z.number(), [...Array(1001).fill('1.234'), '1,5']),
  ],
  [/is not a date/, () => cells(z.date(), ['2023-02-29'])],
  [/is not a number/, () => cells(z.number(), ['0x10'])],
  [/too large for a number/, () => cells(z.number(), ['9007199254740993'])],
  [/a.csv:5, column amount: the row has 2 cells/, () => read(`${clean}x,y`)],
  [/a.csv:5: a quote opens here/, () => read(`${clean}"x,y,1\n`)],
  [/a.csv:2: a quoted cell does not end/, () => read('a,b\n"x,1\n"y",2\n')],
  [/two columns for 'a'/, () => read('a,a\n1,2')],
  [/no column for 'zip'/, () => read('fullName,amount\nx,1', { schema })],
  [/the delimiter could be/, () => read('a,b;c\n1,2;3')],
  [
    /a.csv:2: .* does not read as Windows-1252/,
    () => read(Buffer.from('a,b\n\xcf\xf0\xe8\xe2\xe5\xf2,1', 'latin1')),
  ],
  [/workbook/, () => read(Buffer.from('PK\x03\x04\0\0'))],
  [/no option 'seperator'/, () => read('', { seperator: ';' })],
])('refuses with %s', (message, run) => {
  expect(run).toThrow(message);
});

test('onBadRow is handed each bad row', () => {
  const bad = [];
  expect(read(`${clean}x,1,many\n`, { schema, onBadRow: (row) => bad.push(row) })).toEqual(rows);
  expect(bad).toEqual([
    {
      file: 'a.csv',
      line: 5,
      column: 'amount',
      reason: "'many' is not a number.",
      text: 'x,1,many',
    },
  ]);
});
