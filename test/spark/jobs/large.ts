import { defineJob } from 'rddkit';

const ROWS = 400_000;

/** About 400 MB of rows go through each shuffle. */
export default defineJob({
  run(sc) {
    const rows = sc
      .range(0, ROWS, 1, 2)
      .map((n) => [(n * 7919) % ROWS, Buffer.alloc(1000, String(n)).toString()]);
    const grouped = rows
      .mapKeys((key) => key % 20_000)
      .groupByKey()
      .map(([, group]) => group.length)
      .sum();
    const misplaced = rows.sortByKey().mapPartitions((sorted) => {
      let [count, previous, faults] = [0, -1, 0];
      for (const [key] of sorted)
        [count, previous, faults] = [count + 1, key, faults + Number(key <= previous)];
      return [[count, faults]];
    });
    return [grouped, ...misplaced.reduce(([a, b], [c, d]) => [a + c, b + d])];
  },
});
