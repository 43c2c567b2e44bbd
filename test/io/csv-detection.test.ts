import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { SparkContext } from 'rddkit';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { recordsIn } from '../../src/io/csv/records.ts';

const SPARK_PART = 'part-00000-0a1b2c3d-1111-4222-8333-444455556666-c000.csv';

const read = (content, options, name = 'a.csv') =>
  new SparkContext({ files: { [name]: content } }).csvFile(name, options).collect();
/** The header and the rows, with bars between cells. */
const shown = (rows) =>
  [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => cells.join('¦'));
const bare = { header: false };

const NAMES = ['id', 'name', 'Unit Price', 'note', 'City', 'x_1', 'a;b', 'p|q', 'Size, cm'];
const TITLES = [
  'Report\n',
  'Sales by region 2024\n',
  'Sales; all\n\n',
  '# made by exporter, v2\n',
  'Totals, by day\n\n',
];
const cell = fc.oneof(
  fc.constantFrom(
    'ada',
    'Bo',
    '12',
    '3.5',
    '1,5',
    '',
    ' ',
    'a, b',
    'x;y',
    'p|q|r',
    'a\tb',
    '5" disk',
  ),
  fc.string({ unit: fc.constantFrom(...'ab1,;|\t" \n'), maxLength: 4 }),
);
const tables = fc.integer({ min: 1, max: 6 }).chain((width) =>
  fc.record({
    // One column under a name with a delimiter in it is the very same text as two columns.
    names: fc.shuffledSubarray(NAMES.slice(0, width === 1 ? 6 : 9), {
      minLength: width,
      maxLength: width,
    }),
    rows: fc.array(
      fc
        .array(cell, { minLength: width, maxLength: width })
        .filter((row) => row.some((text) => text.trim())),
      { minLength: 1, maxLength: 8 },
    ),
    delimiter: fc.constantFrom(',', ';', '\t', '|'),
    quoting: fc.constantFrom('needed', 'all', 'backslash'),
    lineEnd: fc.constantFrom('\n', '\r\n'),
    header: fc.constantFrom(true, true, 'names', false),
    title: fc.option(fc.constantFrom(...TITLES), { nil: '', freq: 2 }),
    hasSchema: fc.boolean(),
  }),
);

function written({ names, rows, delimiter, quoting, lineEnd, header, title }) {
  const quoted = (text) =>
    quoting === 'all' || /["\n]/.test(text) || text.includes(delimiter)
      ? `"${text.replaceAll('"', quoting === 'backslash' ? '\\"' : '""')}"`
      : text;
  const lines = (header === true ? [names, ...rows] : rows).map((row) =>
    row.map(quoted).join(delimiter),
  );
  return title.replaceAll('\n', lineEnd) + lines.join(lineEnd) + lineEnd;
}

/** Texts that are also the plain form of another table, so that nothing in them can show which is meant. */
function isAnotherTable({ names, rows, header, title, hasSchema, quoting }) {
  if (header !== true && title) return names.length <= 2;
  if (names.length > 1 || hasSchema) return false;
  if (title) return !/^#|\n\n/.test(title) || /[,;]/.test(title);
  return header === false && quoting !== 'all' && /[,;|\t]/.test(rows[0][0]);
}

test('a read gives the table that was written or an error, never another table', () => {
  const outcomes = { plain: [0, 0], titled: [0, 0] };
  const property = fc.property(tables, (table) => {
    fc.pre(!isAnotherTable(table));
    const { names, rows, header, title, hasSchema } = table;
    const schema = hasSchema
      ? z.object(Object.fromEntries(names.map((name) => [name, z.string()])))
      : undefined;
    const keys = header === false && !schema ? names.map((_, at) => `_c${at}`) : names;
    const tally = header === true ? outcomes[title ? 'titled' : 'plain'] : [0, 0];
    let found = [];
    tally[1]++;
    try {
      found = read(written(table), { schema, header: header === 'names' ? names : header });
    } catch (error) {
      expect(error.message).toMatch(/a\.csv:\d+/);
      return;
    }
    tally[0]++;
    expect(found, JSON.stringify(written(table))).toEqual(
      rows.map((row) => Object.fromEntries(keys.map((key, at) => [key, row[at]]))),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 4000 });

  // Refusing everything would satisfy the property too.
  expect(outcomes.plain[0] / outcomes.plain[1]).toBeGreaterThan(0.97);
  expect(outcomes.titled[0] / outcomes.titled[1]).toBeGreaterThan(0.7);
});

test('records are cut as csv-parse cuts them, wherever the pieces end', () => {
  const property = fc.property(
    tables,
    fc.integer({ min: 1, max: 9 }),
    fc.constantFrom('\n', '\r\n', '\r'),
    (table, size, lineEnd) => {
      const text = written({ ...table, title: '', lineEnd });
      const [delimiter, mark] = [table.delimiter, table.quoting === 'backslash' ? '\\' : '"'];
      const dialect = { delimiter, padded: false, quotings: [{ quote: '"', escape: mark }] };
      const pieces = text.match(new RegExp(`.{1,${size}}`, 'gs'));
      expect(Array.from(recordsIn(pieces, dialect, { line: 1 }), ({ cells }) => cells)).toEqual(
        parse(text, { delimiter, escape: mark, record_delimiter: lineEnd }),
      );
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test.each([
  ['note\nfine\nlate; refund\n', ['note', 'fine', 'late; refund']],
  ['note\nfine\nlate, refund\nok\n', ['note', 'fine', 'late, refund', 'ok']],
  ['price\n1,5\n2,5\n', ['price', '1,5', '2,5']],
  ['Sales report\nname,city\nAda,Oslo\n', ['name¦city', 'Ada¦Oslo']],
  ['Report\nname;n\nAda;1,5\n', ['name¦n', 'Ada¦1,5']],
  ['Population\ncountry,2020\nNO,5\n', ['2020¦country', '5¦NO']],
  ['Sales, 2024\nname,n,m\nAda,1,2\n', ['name¦n¦m', 'Ada¦1¦2']],
  ['Sales, by customer\n\nname,n\nAda,1\n', ['name¦n', 'Ada¦1']],
  ['Sales,,\nQ1,,\n,,\nname,a,n\nAda,x,1\n', ['name¦a¦n', 'Ada¦x¦1']],
  ['Title\n\nid\n1\n2\n', ['id', '1', '2']],
  ['# a\n# b, c\nx,y\n1,2\n', ['x¦y', '1¦2']],
  ['# x,y\n1,2\n3,4\n', ['# x¦y', '1¦2', '3¦4']],
  ['# made today\n1,2\n3,4\n', ['_c0¦_c1', '1¦2', '3¦4'], bare],
  ['a,b\n\nx,y\nu,v\n', ['a¦b', 'x¦y', 'u¦v']],
  ['a,b,\n1,2,3\n', ['a¦b¦_c2', '1¦2¦3']],
  ['Name;Preis, EUR;Menge\nx;1,5;3\n', ['Name¦Preis, EUR¦Menge', 'x¦1,5¦3']],
  ['1;"a,b"\n2;"c,d"\n', ['_c0¦_c1', '1¦a,b', '2¦c,d'], bare],
  ['1\ta,b\n2\tc,d\n', ['_c0¦_c1', '1¦a,b', '2¦c,d'], bare, 'a.tsv.gz'],
  ['name\nSmith, J\nDoe, J\n', ['name', 'Smith, J', 'Doe, J'], {}, 'a.tsv'],
  ['a,b\n1,2\n', ['a¦b', '1¦2'], {}, 'misnamed.tsv'],
  ['"\t"|"x"\n', ['_c0¦_c1', '\t¦x'], bare],
  ['"Big one"\n""\n"a"\n"b"\n', ['Big one', '', 'a', 'b']],
  ['"";""\n" \ta";"b"\n', ['x¦y', ' \ta¦b'], { header: ['x', 'y'] }],
  ['1,a|b|c\n', ['n¦s', '1¦a|b|c'], { header: ['n', 's'] }],
  ['1,5;2\n', ['a¦b', '1.5¦2'], { ...bare, schema: z.object({ a: z.number(), b: z.number() }) }],
  ['Title\nname\nada\n', ['name', 'ada'], { schema: z.object({ name: z.string() }) }],
  ['id\tt\n1\t"Jaws"\n2\t"Big" Al\n3\t"open\n', ['id¦t', '1¦"Jaws"', '2¦"Big" Al', '3¦"open']],
  ['id\tt\n1\t"a ""b"""\n2\t"l1\nl2"\n', ['id¦t', '1¦a "b"', '2¦l1\nl2']],
  ['a,b\n"C:\\\\x, y",1\n"\\"",2\n', ['a¦b', 'C:\\x, y¦1', '"¦2']],
  ['a,b\n"C:\\\\x, y",1\n"x\\",2\n', ['a¦b', 'C:\\\\x, y¦1', 'x\\¦2']],
  ['a,b\n"C:\\\\x, y",1\n,\n', ['a¦b', 'C:\\x, y¦1', '¦'], {}, SPARK_PART],
  ['a,b\n"C:\\\\x, ""y""",1\n', ['a¦b', 'C:\\\\x, "y"¦1'], {}, SPARK_PART],
  ['a,b\n"C:\\\\x",1\n', ['a¦b', 'C:\\x¦1'], { escape: '\\' }],
  ["a,b\n'x,''y',\"2\n", ['a¦b', 'x,\'y¦"2'], { quote: "'" }],
  ['a,b\n"x,"y"\n', ['a¦b', '"x¦"y"'], { quote: false }],
  ['junk "\r\nmore\ra,b\n// c\n"\n// d",2', ['a¦b', '\n// d¦2'], { skipLines: 2, comment: '//' }],
  ['tags\na;b\nc;d\n', ['tags', 'a;b', 'c;d'], { skipLines: 0 }],
  [`${'a long title\n'.repeat(9000)}a,b\n1,2`, ['a¦b', '1¦2'], { skipLines: 9000 }],
])('reads case %#', (content, table, options, name) => {
  expect(shown(read(content, options, name))).toEqual(table);
});

test('two readings are both shown, each with its option', () => {
  expect(() => read('tags\na;b\nc;d\n')).toThrow(
    `a.csv:1: the first line could be a title, or part of the table. Say which:
  { skipLines: 0 } reads ['tags'], then ['a;b']
  { skipLines: 1 } reads ['a', 'b'], then ['c', 'd']`,
  );
  expect(() => read('1,a|b|c\n2,d|e|f\n', bare)).toThrow(
    `a.csv:1: the delimiter could be ',' or '|'. Say which:
  { delimiter: ',' } reads ['1', 'a|b|c'], then ['2', 'd|e|f']
  { delimiter: '|' } reads ['1,a', 'b', 'c'], then ['2,d', 'e', 'f']`,
  );
});

const filler = '1,x\n'.repeat(20_000);
const numbers = z.object({ a: z.number(), b: z.number() });

test.each([
  ['name,\nada,north\nbo,south\n', /skipLines: 1/],
  ['Report\na,b\n', /skipLines: 1/],
  ['Title\n1,2\n3,4\n', /skipLines: 1/, bare],
  ['a,b\n1,2\n\nx,y,z\n1,2,3\n4,5,6\n7,8,9\n', /skipLines: 3/],
  ['1,2\n3,4\na,b\n5,6\n', /skipLines: 2/, { schema: numbers }],
  ['name\nada,\nbo,\n', /the delimiter could be/],
  ['id\tt\n1\t"open\n2\tclose"\n', /quote: false/],
  [
    `a,b\n1,"C:\\\\x"\n${filler}1,"a \\"b\\""\n`,
    /a.csv:20003: .* quotes of line 2 .*escape: '\\\\'/,
  ],
  ['a,b\n1,2\n# late\n', /a.csv:3.*comment: '#'/],
  ['a', /one sign that is no delimiter, for quote/, { quote: ',' }],
  ['a', /no escape with/, { quote: false, escape: '\\' }],
  ['a', /starts a comment/, { comment: '' }],
  ['a', /skipLines/, { skipLines: -1 }],
])('refuses case %#', (content, message, options) => {
  expect(() => read(content, options)).toThrow(message);
});

test("the first row of Spark's default CSV is not taken for a header", () => {
  expect(() => read('1,a\n2,b\n', {}, SPARK_PART)).toThrow(
    "{ header: false } reads ['1', 'a'] as a row",
  );
  expect(read('1,a\n2,b\n', { header: true }, SPARK_PART)).toEqual([{ 1: '2', a: 'b' }]);
});

test('a first backslash escape far down the file is read', () => {
  expect(read(`a,b\n${filler}1,"a \\"b\\""\n`).at(-1).b).toBe('a "b"');
});
