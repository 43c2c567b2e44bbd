import { SparkContext } from 'rddkit';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { scratchFolder } from '../support/scratch.ts';

const SPARK_PART = 'part-00000-0a1b2c3d-1111-4222-8333-444455556666-c000.json';

const read = (method, files, options) =>
  new SparkContext({ files })[method](Object.keys(files).join(), options).collect();
const csv = (text, options) => read('csvFile', { 'a.csv': text }, options);

describe('cells of another look do not overrule the usual reading', () => {
  test.each([
    ['k,v\na,1.234\n', 'k;v\nc;2,5\n', z.number(), "'1.234' is ambiguous"],
    ['v\n03.04.2024\n', 'v\n04/25/2024\n', z.date(), "'03.04.2024' is ambiguous"],
  ])('%j beside %j', (a, b, v, message) => {
    expect(() => read('csvFile', { a, b }, { schema: z.object({ v }) })).toThrow(message);
  });

  test('those of the same look do', () => {
    const [first] = csv('v\n03.04.2024\n04.25.2024\n', { schema: z.object({ v: z.date() }) });
    expect(first.v).toEqual(new Date('2024-03-04'));
  });
});

describe('a row of nulls', () => {
  const [n, s] = [z.number().nullable(), z.string().nullable()];

  test('is kept between other rows, where the schema allows it', () => {
    expect(csv('n,s\n1,x\n,\n\n3,z\n,\n', { schema: z.object({ n, s }) })).toEqual([
      { n: 1, s: 'x' },
      { n: null, s: null },
      { n: 3, s: 'z' },
    ]);
    expect(csv('n\n1\n\n3\n', { schema: z.object({ n }) })).toEqual([
      { n: 1 },
      { n: null },
      { n: 3 },
    ]);
    expect(csv('n,s\n1,x\n,\n3,z\n', { schema: z.object({ n: z.number(), s }) })).toHaveLength(2);
  });

  test.each([
    ['{"data":[{"n":1,"s":"x"}]}', 'received undefined'],
    ['{"N":1,"S":"x"}', "column n: the file spells it 'N'"],
    ['{"n":1,"S":"x"}', "column s: the file spells it 'S'"],
  ])('is not made of %s', (text, message) => {
    expect(() => read('jsonFile', { 'a.json': text }, { schema: z.object({ n, s }) })).toThrow(
      message,
    );
  });

  test('is what Spark means by a row with other fields only', () => {
    const options = { schema: z.object({ n }) };
    expect(read('jsonFile', { [SPARK_PART]: '{"id":1}' }, options)).toEqual([{ n: null }]);
    expect(read('jsonFile', { a: '{"id":1}\n{"n":2}' }, options)).toEqual([{ n: null }, { n: 2 }]);
  });
});

test.each(['euc-kr', 'CP949'])('%s has all the syllables of CP949', (encoding) => {
  const bytes = (hex) => ({ a: Buffer.from(hex, 'hex') });
  expect(read('textFile', bytes('8c63b9e6b0a2c7cf0a'), { encoding })).toEqual(['똠방각하']);
  expect(() => read('textFile', bytes('b9e6b0'), { encoding })).toThrow('not valid euc-kr');
});

test.each(['caf\x82', 'M\x9fller'])('%j, of CP850 or Mac Roman, is not Windows-1252', (name) => {
  expect(() => csv(Buffer.from(`id,name\n1,${name}\n`, 'latin1'))).toThrow('Pass its encoding');
});

test('an integer that a number would round is a bad row with .0 after it too', () => {
  const options = { schema: z.object({ v: z.number() }) };
  expect(() => csv('v\n9007199254740993.0\n', options)).toThrow('too large');
  expect(csv('v\n9007199254740994.0\n', options)).toEqual([{ v: 9007199254740994 }]);
});

test('a column may be called "# of units"', () => {
  expect(csv('# of units\nten\nfive\n')).toEqual([
    { '# of units': 'ten' },
    { '# of units': 'five' },
  ]);
});

test('numbers saved with semicolons read back', () => {
  const [sc, out] = [new SparkContext(), `${scratchFolder()}/out`];
  sc.parallelize([{ a: 1.234, b: 'x' }]).saveAsCsvFile(out, { delimiter: ';' });
  expect(sc.csvFile(out, { schema: z.object({ a: z.number() }) }).collect()).toEqual([
    { a: 1.234 },
  ]);
});

describe("the parts of Spark's export of strings", () => {
  const part = (n, save = '0a1b2c3d') =>
    SPARK_PART.replace('00000-0a1b2c3d', `0000${n}-${save}`).replace('json', 'csv');
  const headless = { [part(0)]: 'ann,paris\nbob,rome\n', [part(1)]: 'cy,paris\n' };

  test('do not lose their first rows to a header', () => {
    expect(() => read('csvFile', headless)).toThrow(
      /:1: the first line is unlike that of another part.*header: false } reads \['cy', 'paris'\] as a row/s,
    );
    expect(read('csvFile', headless, { header: false })).toHaveLength(3);
  });

  test('need no option if each save has a header', () => {
    const files = {
      [part(0)]: 'a,b\nw,x\n',
      [part(1)]: 'a,b\n',
      [part(0, 'ffffffff')]: 'b,a\nz,y\n',
    };
    expect(read('csvFile', files)).toEqual([
      { a: 'w', b: 'x' },
      { a: 'y', b: 'z' },
    ]);
  });
});
