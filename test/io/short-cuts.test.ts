// Each short cut in the readers and savers, against the general route or the language's own.
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { SparkContext } from 'rddkit';
import { afterEach, expect, test } from 'vitest';
import { z } from 'zod';
import { Conventions } from '../../src/io/cells/convention.ts';
import { Converter } from '../../src/io/cells/convert.ts';
import { isoDate, toDate } from '../../src/io/cells/dates.ts';
import { namer } from '../../src/io/cells/namer.ts';
import { bareNumber, toNumber } from '../../src/io/cells/numbers.ts';
import { splitLine } from '../../src/io/csv/syntax.ts';
import { csvWriter, needsQuotes, PartCells } from '../../src/io/csv/write.ts';
import { parseJson } from '../../src/io/json/parse.ts';
import { bytesOfItems } from '../../src/io/save/part-file.ts';
import { Spool } from '../../src/io/save/spool.ts';
import { Inference } from '../../src/io/stored/infer.ts';
import { plain, structReader } from '../../src/io/stored/plain.ts';
import { ByteSink } from '../../src/io/stored/sink.ts';
import { tuning } from '../../src/support/tuning.ts';
import { toJson, writeJson } from '../../src/values/json.ts';
import { TextSink } from '../../src/values/text-sink.ts';

const usual = tuning.fastFromRows;
afterEach(() => {
  tuning.fastFromRows = usual;
});

const holds = (arbitraries, check, numRuns = 500) =>
  fc.assert(fc.property(...arbitraries, check), { seed: 1, numRuns });
const textOf = (units, maxLength) => fc.string({ unit: fc.constantFrom(...units), maxLength });

function outcome(run) {
  try {
    return { value: run() };
  } catch (error) {
    return { error: error.message };
  }
}

function written(write) {
  const sink = new TextSink(4);
  write(sink);
  return sink.toString();
}

class Sale {}
/** A tag keeps an instance off every short cut, and changes nothing in how it is stored. */
class TaggedSale {
  get [Symbol.toStringTag]() {
    return 'Sale';
  }
}
const objectOf = (entries, type = Object) =>
  Object.setPrototypeOf(Object.fromEntries(entries), type.prototype);

const name = fc.constantFrom('a', 'b', '0', '', 'é"', '__proto__', 'constructor');
const text = fc.oneof(
  textOf([...'ab1 -=\'",;|\t\r\n\\é😀\x1a\x7f', 'sep='], 5),
  textOf([...'ab é'], 200).map((short) => short.repeat(9)),
);
const number = fc.oneof(
  fc.double(),
  fc.integer(),
  fc.tuple(fc.maxSafeInteger(), fc.nat(16)).map(([digits, places]) => digits / 10 ** places),
  fc.tuple(fc.integer(), fc.nat(4)).map(([digits, places]) => digits / 10 ** places),
  fc.constantFrom(-0, 0, 2 ** 31, 2 ** 31 - 0.001, 2 ** 53, -(2 ** 53), 1e21, 0.0005, Number.NaN),
);
const odd = fc.oneof(
  text,
  number,
  fc.bigInt(),
  fc.constantFrom(true, null, undefined, Symbol('s'), () => 1, '\ud800', new Date(5), /x/),
  fc.constantFrom(new Map([[1, 2n]]), new Set([-0]), new Array(2), { toJSON: () => undefined }),
);
const entries = fc.uniqueArray(fc.tuple(name, odd), { selector: ([key]) => key, maxLength: 4 });

test('a bare number is read, and learnt from, as any other', () => {
  const cell = fc.oneof(
    textOf([...'00159.-,'], 17),
    fc.stringMatching(/^-?\d{1,8}(\.\d{1,8})?$/),
    fc.stringMatching(/^-?\d{1,4}[.,]\d{3}$/),
  );
  const choice = (...choices) => fc.constantFrom(undefined, ...choices);
  holds([fc.array(cell), choice('.', ','), choice('.')], (cells, decimal, usualMark) => {
    const [quick, general] = [true, false].map((isQuick) => {
      const { marks } = new Conventions({ decimal }).of('a');
      const read = (one) =>
        (isQuick ? bareNumber(one, marks, usualMark) : undefined) ??
        toNumber(one, marks, usualMark, () => true);
      return [cells.map((one) => outcome(() => read(one))), marks.seen, marks.assumed];
    });
    expect(quick).toEqual(general);
  });
  expect(bareNumber('-12.50', new Conventions({}).of('a').marks, '.')).toBe(-12.5);
});

test('an ISO date is read as any other', () => {
  const { orders } = new Conventions({}).of('a');
  const near = /^[012]\d{3}-[01]\d-[0-3]\d([T ][0-2]\d:[0-6]\d:[0-6]\d(\.\d{2,4})?Z?)?$/;
  let taken = 0;
  const check = (cell) => {
    const date = isoDate(cell);
    if (date && ++taken) expect(date).toEqual(toDate(cell, orders));
  };
  holds([fc.stringMatching(near)], check, 3000);
  expect(taken).toBeGreaterThan(300);
});

test('a line is cut as `split` cuts it, whatever width is expected', () => {
  holds([textOf([...'a,: é'], 9), fc.constantFrom(',', '::'), fc.nat(6)], (line, delimiter, n) => {
    expect(splitLine(line, { delimiter, padded: false }, n)).toStrictEqual(line.split(delimiter));
  });
});

test('generated code names cells as the loop does', () => {
  tuning.fastFromRows = 0;
  holds([fc.array(name, { maxLength: 5 }), fc.nat(1)], (names, first) => {
    const named = namer(names, first);
    const [looped, generated] = [named([...names.keys()]), named([...names.keys()])];
    expect(Object.entries(generated)).toEqual(Object.entries(looped));
    expect(Object.getPrototypeOf(generated)).toBe(Object.prototype);
  });
});

test('a row is converted alike whatever rows came before, and a survey leaves it as it is', () => {
  const inner = z.object({ a: z.number().optional(), b: z.date().nullable() });
  const schema = z.object({
    a: z.union([z.object({ a: z.boolean(), b: z.string() }), inner, z.number()]),
    b: inner.or(z.null()),
    0: z.tuple([z.bigint(), z.string().nullable()]).optional(),
  });
  const cell = fc.constantFrom('1', '', 'x', '2024-01-31', 'NaN', '{"a":"2"}', 1, null, true, NaN);
  const row = (part) => fc.dictionary(name, part, { maxKeys: 4, noNullPrototype: true });
  const rows = fc.array(row(fc.oneof(cell, row(cell), fc.array(cell, { maxLength: 2 }))));
  holds([rows, fc.constantFrom('sparse', 'text')], (given, source) => {
    const used = new Converter({ schema }, source);
    for (const one of given) {
      const surveyed = structuredClone(one);
      used.survey(surveyed);
      expect(toJson(surveyed)).toBe(toJson(one));
      const fresh = outcome(() => new Converter({ schema }, source).convert(structuredClone(one)));
      expect(toJson(outcome(() => used.convert(surveyed)))).toBe(toJson(fresh));
    }
  });
});

test('a choice that fails leaves the row unchanged for the next', () => {
  const schema = z.union([
    z.object({ a: z.number(), b: z.boolean() }),
    z.object({ a: z.string(), b: z.string() }),
  ]);
  const sc = new SparkContext({ files: { a: 'a,b\n01,x\n' } });
  expect(sc.csvFile('a', { schema }).collect()).toEqual([{ a: '01', b: 'x' }]);
});

test('a long line of JSON is searched for depth and for large numbers', () => {
  const nested = (depth) => `${'[{"a":'.repeat(depth / 2)}1${'}]'.repeat(depth / 2)}`;
  expect(parseJson(nested(400))).toEqual(JSON.parse(nested(400)));
  expect(() => parseJson(`[${nested(400)}]`)).toThrow('deeper than the limit of 400');
  const padding = 'x'.repeat(900);
  expect(parseJson(`["${padding}",9007199254740993]`)).toEqual([padding, 9007199254740993n]);
  expect(() => parseJson(`["${padding}",1e+999]`)).toThrow('too large');
});

test('records of any length have their bytes, and start at a multiple of 8', () => {
  const bytes = Buffer.from(Array.from({ length: 70_000 }, (_, at) => at % 251));
  for (const length of [7, 8, 20, 7000]) {
    const records = new SparkContext({ files: { a: bytes } }).binaryRecords('a', length).collect();
    expect(records.every((one) => one.length === length && one.byteOffset % 8 === 0)).toBe(true);
    expect(Buffer.concat(records).equals(bytes)).toBe(true);
  }
});

test('a number is written as `String` writes it', () => {
  const check = (value) => {
    expect(written((sink) => sink.number(value))).toBe(String(value));
  };
  holds([number], check, 5000);
});

test('JSON is what `JSON.stringify` gives, but for the values that it loses', () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      odd,
      fc.array(tie('value'), { maxLength: 3 }),
      fc.dictionary(name, tie('value'), { maxKeys: 3 }),
      tie('value').map((inner) => ({ toJSON: () => toJson(inner) })),
    ),
  }));
  const kept = (_, part) => {
    if (typeof part === 'bigint') return `<${part}>`;
    if (part instanceof Map || part instanceof Set) return [...part];
    if (part instanceof RegExp || (typeof part === 'number' && !Number.isFinite(part)))
      return String(part);
    return Number.isInteger(part) && !Number.isSafeInteger(part)
      ? `<${part.toExponential()}>`
      : part;
  };
  const check = (one) => {
    expect(toJson(one)).toBe((JSON.stringify(one, kept) ?? 'null').replace(/"<(.*?)>"/g, '$1'));
  };
  holds([value], check, 2000);
});

test('an instance is stored alike with and without the short cut', () => {
  holds([entries], (fields) => {
    const [quick, general] = [Sale, TaggedSale].map((type) => {
      const sale = Object.assign(objectOf(fields, type), { [Symbol('cache')]: 1 });
      return fields.length > 0 ? [toJson(sale), Object.entries(plain(sale))] : [];
    });
    expect(quick).toEqual(general);
  });
});

test('gzip pieces are measured in characters', () => {
  const rows = Array.from({ length: 300 }, () => ({ é: undefined, a: 'é'.repeat(1015) }));
  const pieces = [...bytesOfItems(rows, writeJson, true)];
  const line = `${JSON.stringify(rows[0])}\n`;
  expect(pieces.map((piece) => String(gunzipSync(piece)).length / line.length)).toEqual([256, 44]);
  expect(pieces[0].equals(gzipSync(line.repeat(256)))).toBe(true);
});

test('the cells of a row are the same whether or not it is the first', () => {
  const row = fc.oneof(
    entries.map((fields) => objectOf(fields)),
    entries.map((fields) => objectOf(fields, Sale)),
    fc.array(odd, { maxLength: 3 }),
    fc.sparseArray(odd, { maxLength: 3 }),
  );
  holds(
    [row, fc.option(fc.uniqueArray(name, { minLength: 1 }), { nil: undefined })],
    (one, columns) => {
      const part = new PartCells({ columns }, undefined);
      const first = outcome(() => part.cellsOf(one));
      expect(outcome(() => part.cellsOf(one))).toEqual(first);
    },
  );
});

test('a cell is quoted just where the rule says', () => {
  const delimiters = fc.constantFrom(',', '\t', '.', ' ', '1', '-');
  const cell = fc.oneof(text, fc.integer(), fc.constantFrom(1.5, -0));
  holds([fc.array(cell, { minLength: 2 }), delimiters], (cells, delimiter) => {
    const write = csvWriter(() => {}, { delimiter, header: false });
    const quoted = (one) =>
      one === '' || needsQuotes(one) || one.includes(delimiter)
        ? `"${one.replaceAll('"', '""')}"`
        : one;
    expect(written((sink) => write(cells, sink))).toBe(
      cells.map(String).map(quoted).join(delimiter),
    );
  });
});

test('a struct gives the same fields in any order', () => {
  holds([entries], (fields) => {
    const names = fields.map(([key]) => key);
    for (const order of [fields, fields.toReversed()])
      expect(structReader(names)(objectOf(order))).toEqual(fields.map(([, value]) => value));
  });
});

test('a copy that is kept for a second pass does not depend on the rows before it', () => {
  tuning.fastFromRows = 0;
  const row = fc.dictionary(name, fc.constantFrom(1, 1.5, 2 ** 40, -0, null), { maxKeys: 2 });
  holds([fc.array(row)], (rows) => {
    const inference = new Inference();
    for (const one of rows.flatMap((same) => [same, same]))
      expect(Object.entries(inference.see(one))).toEqual(Object.entries(one));
  });
});

test('a spool gives its items back, from memory and from its file', () => {
  const items = Array.from({ length: 2000 }, (_, at) => [`${at % 3}/`, { at, on: new Date(at) }]);
  let room = 2;
  const spool = new Spool(() => room-- > 0);
  spool.add(items);
  spool.add(items.slice(0, 3));
  expect(spool.lists.map((list) => [...list])).toEqual([items, items.slice(0, 3)]);
  spool.discard();
});

test('text and integers become the bytes that Node and bigints give', () => {
  holds([text, fc.oneof(fc.integer(), fc.maxSafeInteger())], (string, integer) => {
    const [quick, general] = [new ByteSink(), new ByteSink()];
    quick.bytes(string);
    quick.zigzag(integer);
    general.bytes(Buffer.from(string));
    general.zigzag(BigInt(integer));
    expect(quick.written).toEqual(general.written);
  });
});
