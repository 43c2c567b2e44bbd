// Each reader and saver, beside synchronous code that is written for the one kind of row.
// No synchronous library for Parquet or Avro is at hand, so their peer does the job with JSON Lines.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { SparkContext } from 'rddkit';
import { z } from 'zod';
import { ROWS, rowsOf, Sale } from './rows.mjs';

const ROWS_PER_SMALL_FILE = 100;
const RECORD_BYTES = 16;

const Flat = z.object({
  id: z.int(),
  customer: z.string(),
  city: z.string(),
  shop: z.int(),
  amount: z.number(),
});
const SCHEMAS = {
  flat: Flat,
  nested: z.object({
    id: z.int(),
    customer: z.string(),
    place: z.object({ city: z.string(), shop: z.int() }),
    at: z.date(),
    amount: z.number(),
  }),
  instance: Flat.transform((row) => new Sale(row.id, row.customer, row.city, row.shop, row.amount)),
};

const quoted = (text) => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

function splitQuoted(line) {
  const cells = [];
  for (let at = 0, end = 0; at <= line.length; at = end + 1) {
    if (line[at] === '"') {
      end = line.indexOf('"', at + 1) + 1;
      while (line[end] === '"') end = line.indexOf('"', end + 1) + 1;
      cells.push(line.slice(at + 1, end - 1).replaceAll('""', '"'));
    } else {
      end = line.indexOf(',', at);
      if (end < 0) end = line.length;
      cells.push(line.slice(at, end));
    }
  }
  return cells;
}

const FLAT_TEXT = {
  header: 'id,customer,city,shop,amount',
  lineOf: (row) =>
    `${row.id},${quoted(row.customer)},${quoted(row.city)},${row.shop},${row.amount}`,
  split: (line) => line.split(','),
  named: ([id, customer, city, shop, amount]) => ({ id, customer, city, shop, amount }),
  typed: ([id, customer, city, shop, amount]) => ({
    id: Number(id),
    customer,
    city,
    shop: Number(shop),
    amount: Number(amount),
  }),
  revived: (row) => row,
};

/** How plain code gets each kind of row into CSV and out of it, and its types back from JSON. */
const TEXT = {
  flat: FLAT_TEXT,
  instance: FLAT_TEXT,
  nested: {
    header: 'id,customer,place,at,amount',
    lineOf: ({ id, customer, place, at, amount }) =>
      `${id},${quoted(customer)},${quoted(JSON.stringify(place))},${at.toISOString()},${amount}`,
    split: splitQuoted,
    named: ([id, customer, place, at, amount]) => ({ id, customer, place, at, amount }),
    typed: ([id, customer, place, at, amount]) => ({
      id: Number(id),
      customer,
      place: JSON.parse(place),
      at: new Date(at),
      amount: Number(amount),
    }),
    revived(row) {
      row.at = new Date(row.at);
      return row;
    },
  },
};

const jsonText = (rows) => `${rows.map((row) => JSON.stringify(row)).join('\n')}\n`;
const csvText = (rows, kind) => `${TEXT[kind].header}\n${rows.map(TEXT[kind].lineOf).join('\n')}\n`;
const linesOf = (path) => readFileSync(path, 'utf8').split('\n').slice(0, -1);

function written(folder, name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

/** Without a schema no format gives instances. */
const UNTYPED = ['flat', 'nested'];

const casesOf = (method, variant, kinds, prepare) =>
  kinds.map((kind) => ({
    method,
    rows: kind,
    variant,
    prepare: (count, folder) => prepare(rowsOf(kind, count), folder, kind),
  }));

const reading = (method, plain, ...inputs) => ({
  rddkit: () => new SparkContext()[method](...inputs).collect(),
  peers: { plain },
  isOrdered: true,
});

function smallFiles(method, encoding) {
  return casesOf(method, 'small', ['flat'], (rows, folder) => {
    for (let at = 0; at < rows.length; at += ROWS_PER_SMALL_FILE) {
      const name = `${String(at).padStart(9, '0')}.txt`;
      written(folder, name, jsonText(rows.slice(at, at + ROWS_PER_SMALL_FILE)));
    }
    const plain = () =>
      readdirSync(folder)
        .sort()
        .map((name) => join(folder, name))
        .map((path) => [`file:${pathToFileURL(path).pathname}`, readFileSync(path, encoding)]);
    return reading(method, plain, folder);
  });
}

function fixedRecords(rows, folder) {
  const numbers = Float64Array.from(rows.flatMap(({ id, amount }) => [id, amount]));
  const path = written(folder, 'sales.bin', numbers);
  const plain = () => {
    const bytes = readFileSync(path);
    const records = [];
    for (let at = 0; at < bytes.length; at += RECORD_BYTES)
      records.push(bytes.subarray(at, at + RECORD_BYTES));
    return records;
  };
  return reading('binaryRecords', plain, path, RECORD_BYTES);
}

function csvReader(hasSchema) {
  return (rows, folder, kind) => {
    const path = written(folder, 'sales.csv', csvText(rows, kind));
    const { split, named, typed } = TEXT[kind];
    const schema = hasSchema ? SCHEMAS[kind] : undefined;
    const rowOf = schema
      ? (line) => schema.parse(typed(split(line)))
      : (line) => named(split(line));
    return reading('csvFile', () => linesOf(path).slice(1).map(rowOf), path, { schema });
  };
}

function jsonReader(hasSchema) {
  return (rows, folder, kind) => {
    const path = written(folder, 'sales.jsonl', jsonText(rows));
    const { revived } = TEXT[kind];
    const schema = hasSchema ? SCHEMAS[kind] : undefined;
    const rowOf = schema
      ? (line) => schema.parse(revived(JSON.parse(line)))
      : (line) => JSON.parse(line);
    return reading('jsonFile', () => linesOf(path).map(rowOf), path, { schema });
  };
}

function storedReader(method, saver) {
  return casesOf(method, 'untyped', UNTYPED, (rows, folder, kind) => {
    const path = written(folder, 'sales.jsonl', jsonText(rows));
    new SparkContext().parallelize(rows)[saver](join(folder, 'saved'));
    const { revived } = TEXT[kind];
    const plain = () => linesOf(path).map((line) => revived(JSON.parse(line)));
    return reading(method, plain, join(folder, 'saved'));
  });
}

/** Each run saves to a new folder, and gives that with the name of the method that reads it. */
function saver(method, reader, textOf, plainReader = reader) {
  return casesOf(method, 'folder', Object.keys(ROWS), (rows, parent, kind) => {
    let runs = 0;
    const saving = (readWith, save) => () => {
      const folder = join(parent, String(runs++));
      save(folder);
      return { folder, readWith };
    };
    const ready = new SparkContext().parallelize(rows);
    const plain = (folder) => {
      mkdirSync(folder);
      written(folder, 'part-00000', textOf(rows, kind));
    };
    return {
      rddkit: saving(reader, (folder) => new SparkContext().parallelize(rows)[method](folder)),
      parallelized: saving(reader, (folder) => ready[method](folder)),
      peers: { plain: saving(plainReader, plain) },
      rowsIn: ({ folder, readWith }) => new SparkContext()[readWith](folder).collect(),
      isOrdered: true,
    };
  });
}

/** @type {import('./cases.mjs').Case[]} */
export const fileCases = [
  ...casesOf('textFile', 'lines', UNTYPED, (rows, folder) => {
    const path = written(folder, 'sales.txt', jsonText(rows));
    return reading('textFile', () => linesOf(path), path);
  }),
  ...smallFiles('wholeTextFiles', 'utf8'),
  ...smallFiles('binaryFiles'),
  ...casesOf('binaryRecords', 'small', ['flat'], fixedRecords),
  ...casesOf('csvFile', 'untyped', UNTYPED, csvReader(false)),
  ...casesOf('csvFile', 'schema', Object.keys(ROWS), csvReader(true)),
  ...casesOf('jsonFile', 'untyped', UNTYPED, jsonReader(false)),
  ...casesOf('jsonFile', 'schema', Object.keys(ROWS), jsonReader(true)),
  ...storedReader('parquetFile', 'saveAsParquetFile'),
  ...storedReader('avroFile', 'saveAsAvroFile'),
  ...saver('saveAsTextFile', 'textFile', jsonText),
  ...saver('saveAsCsvFile', 'csvFile', csvText),
  ...saver('saveAsJsonFile', 'jsonFile', jsonText),
  ...saver('saveAsParquetFile', 'parquetFile', jsonText, 'jsonFile'),
  ...saver('saveAsAvroFile', 'avroFile', jsonText, 'jsonFile'),
];
