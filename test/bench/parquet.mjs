// One read of a Parquet file, in this process: parquet.mjs <rddkit|hyparquet|held> <path>
const [contestant, path] = process.argv.slice(2);

/** Looks at every column of a flight. */
const addFlight = (sum, { date, delay, distance, origin, destination }) =>
  sum + date.getUTCMinutes() + Number(delay) + Number(distance) + (origin < destination ? 1 : 0);

const READERS = {
  async rddkit() {
    const { SparkContext } = await import('rddkit');
    return new SparkContext().parquetFile(path).aggregate(0, addFlight, (a, b) => a + b);
  },
  /** Gives the most MB that a collection leaves, in the middle of any 100,000 rows. */
  async held() {
    const { SparkContext } = await import('rddkit');
    let [count, most] = [0, 0];
    new SparkContext().parquetFile(path).foreach(() => {
      if (++count % 100_000 !== 50_000) return;
      // Buffers are freed in the background, which the second collection waits for.
      globalThis.gc();
      globalThis.gc();
      const { heapUsed, external } = process.memoryUsage();
      most = Math.max(most, heapUsed + external);
    });
    return most / 2 ** 20;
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
