import fc from 'fast-check';
import { SparkContext } from 'rddkit';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { fileInMemory } from '../../src/io/files/input-file.ts';
import { assign, cutFile } from '../../src/io/pieces/plan.ts';
import { csvSpec, jsonSpec } from '../../src/io/specs.ts';
import { planOf } from '../../src/spark/driver/ranges.ts';
import { rangeOfRows, rangeToScan } from '../../src/spark/driver/reads.ts';
import { fileRows, scansIn } from '../../src/spark/worker/files.ts';
import { FAULTY, SPLIT, WHOLE } from './split-files.ts';

/** The frames that Spark would send for a range. */
function taskFor(range) {
  const [label, , start, end] = planOf([[range]], () => '').split('\t');
  const blocks = [Buffer.from(label), ...range.file.chunks(Number(start), Number(end))];
  return { frames: [...blocks, Buffer.alloc(0)].map((payload) => ({ payload })) };
}

function outcomeOf(options, read) {
  const bad = [];
  try {
    const rows = read({ ...options, onBadRow: options?.onBadRow && ((row) => bad.push(row)) });
    return { rows, bad };
  } catch (error) {
    return { error: (error.cause ?? error).message };
  }
}

function bothWays([method, contents, options], splitBytes) {
  const files = Object.fromEntries(
    Object.entries(contents).map(([name, content]) => [`in/${name}`, Buffer.from(content)]),
  );
  const cost = { partitions: 0, rounds: 0 };
  const inPieces = outcomeOf(options, (options) => {
    const spec = (method === 'csvFile' ? csvSpec : jsonSpec)('in', options);
    const cuts = Object.keys(files)
      .sort()
      .map((name) => cutFile(spec, fileInMemory(name, files[name]), splitBytes));
    const assigned = assign(spec, cuts, (questions) => {
      cost.rounds++;
      return questions.flatMap((question) => [...scansIn(spec, taskFor(rangeToScan(question)))]);
    }).filter(Boolean);
    cost.partitions = assigned.length;
    return assigned.flatMap((one) => [...fileRows(spec, taskFor(rangeOfRows(one)))]);
  });
  const sc = new SparkContext({ files });
  const local = outcomeOf(options, (options) => sc[method]('in', options).collect());
  return { inPieces, local, ...cost };
}

const withRows = (cases) =>
  Object.entries(cases).filter(([, [method]]) => /^(csv|json)File$/.test(method));

test.each(withRows(SPLIT))('reads in pieces: %s', (_, input) => {
  const { inPieces, local, partitions, rounds } = bothWays(input, 20_011);
  expect(local.rows.length).toBeGreaterThan(1000);
  expect(inPieces).toEqual(local);
  expect(partitions).toBeGreaterThan(4);
  expect(rounds).toBeLessThan(7);
});

test.each(withRows(WHOLE))('reads from the top: %s', (_, input) => {
  const { inPieces, local, partitions } = bothWays(input, 20_011);
  expect(local.rows.length).toBeGreaterThan(0);
  expect(inPieces).toEqual(local);
  expect(partitions).toBe(1);
});

test.each(withRows(FAULTY))('fails as one reader does: %s', (message, input) => {
  const { inPieces, local } = bothWays(input, 20_011);
  expect(local.error).toContain(message);
  expect(inPieces).toEqual(local);
});

test('a line end is one, wherever a split or a chunk cuts it', () => {
  for (const end of ['\r\n', '\r', '\n'])
    for (const shift of [-2, -1, 0, 1]) {
      const text = ['k,n', `a,${'x'.repeat(65_536 - 5 - end.length + shift)}`, 'b,1', 'c', 'd,2'];
      const input = [
        'csvFile',
        { 'a.csv': text.join(end) + `${end}e,3`.repeat(3000) },
        { onBadRow: true },
      ];
      const { inPieces, local, partitions } = bothWays(input, 32_768);
      expect(local.bad).toMatchObject([{ line: 4 }]);
      expect(inPieces).toEqual(local);
      // The long row covers the second split, unless it ends short of the third.
      expect(partitions).toBe(shift + end.length < 0 ? 3 : 2);
    }
});

test('any text gives in pieces what it gives whole', () => {
  const cell = fc.constantFrom(
    ...[
      '1',
      '2',
      'a',
      '',
      '""',
      'é',
      '"a\n1,2\nb"',
      '"\r\n"',
      '"a""b"',
      '"a\\"b"',
      '"a\\\\"',
      '5"',
    ],
    ...['1.250', '"1,250"', '"1,5"', '1.5', '#', '"'],
  );
  const row = fc.oneof(
    { arbitrary: fc.tuple(cell, cell), weight: 8 },
    { arbitrary: fc.array(cell, { maxLength: 3 }), weight: 1 },
  );
  const schema = z.object({ k: z.number().nullable(), n: z.number().nullable() });
  fc.assert(
    fc.property(
      fc.array(row, { minLength: 2, maxLength: 12 }),
      fc.constantFrom(',', '\t', ';'),
      fc.constantFrom('\n', '\r\n', '\r'),
      fc.constantFrom({}, { schema }, { comment: '#' }, { header: false }, { escape: '"' }),
      fc.constantFrom(0, 1001),
      fc.integer({ min: 2, max: 40 }),
      (rows, delimiter, end, options, lead, step) => {
        const all = [['k', 'n'], ...Array(lead).fill(['', '1']), ...rows];
        const text = all.map((cells) => cells.join(delimiter)).join(end);
        const splitBytes = lead ? lead * (2 + end.length) + step - 2 : step;
        const input = [
          'csvFile',
          { 'a.csv': text + `${end}1${delimiter}1`.repeat(lead / 5) },
          { ...options, onBadRow: true },
        ];
        const { inPieces, local } = bothWays(input, splitBytes);
        expect(inPieces).toEqual(local);
      },
    ),
    { seed: 1, numRuns: 200 },
  );
});
