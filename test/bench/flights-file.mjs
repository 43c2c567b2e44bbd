import { existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { asyncBufferFromFile, parquetReadObjects } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';

/** Writes the three million flights of vega-datasets as text, and a hundredth of them for warming up. */
export async function writeFlights() {
  if (existsSync('.cache/flights.csv')) return;
  const file = await asyncBufferFromFile('node_modules/vega-datasets/data/flights-3m.parquet');
  const lines = (await parquetReadObjects({ file, compressors })).map(
    ({ date, delay, distance, origin, destination }) =>
      `${date.toISOString().slice(0, 16)},${delay},${distance},${origin},${destination}\n`,
  );
  const write = (name, count) =>
    writeFileSync(
      name,
      `date,delay,distance,origin,destination\n${lines.slice(0, count).join('')}`,
    );
  mkdirSync('.cache', { recursive: true });
  write('.cache/flights-small.csv', 30_000);
  write('.cache/flights.partial', lines.length);
  renameSync('.cache/flights.partial', '.cache/flights.csv');
}
