// One read of a Parquet file, in this process: parquet.mjs <rddkit|hyparquet> <path>
const [contestant, path] = process.argv.slice(2);

/** Looks at every column of a flight. */
const addFlight = (sum, { date, delay, distance, origin, destination }) =>
  sum + date.getUTCMinutes() + Number(delay) + Number(distance) + (origin < destination ? 1 : 0);

const READERS = {
  async rddkit() {
    const { SparkContext } = await import('rddkit');
    return new SparkContext().parquetFile(path).aggregate(0, addFlight, (a, b) => a + b);
  },
  async hyparquet() {
    const { asyncBufferFromFile, parquetReadObjects } = await import('hyparquet');
    const { compressors } = await import('hyparquet-compressors');
    const file = await asyncBufferFromFile(path);
    return (await parquetReadObjects({ file, compressors })).reduce(addFlight, 0);
  },
};

const digest = await READERS[contestant]();
const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
const cpu = (userCPUTime + systemCPUTime) / 1000;
console.log(JSON.stringify({ ms: performance.now(), cpu, mb: maxRSS / 1024, digest }));
