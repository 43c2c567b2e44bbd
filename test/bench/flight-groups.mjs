// Writes one file with the first 100,000 flights in each row group: flight-groups.mjs <flights> <groups> <path>
import { writeFileSync } from 'node:fs';
import { SparkContext } from 'rddkit';
import { fileOf } from '../io/stored-files.ts';

const [flights, groups, path] = process.argv.slice(2);
const rows = new SparkContext().parquetFile(flights).take(100_000);
writeFileSync(
  path,
  fileOf('parquet', Array(Number(groups)).fill(rows).flat(), { step: rows.length }),
);
