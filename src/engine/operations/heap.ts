import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const MEGABYTE = 2 ** 20;
/** A table that doubles, or a sort, needs the rest. */
const FULL = 0.62;
const MOST_ROWS_BETWEEN_CHECKS = 4096;

let countdown = 0;
let interval = 0;
let firstUse: number | undefined;
let lastUse = 0;
let lastLive = 0;

/** V8's own figure includes the young generation, where rows do not stay. */
function capacity(heapLimit: number): number {
  const flags = `${process.env.NODE_OPTIONS} ${process.execArgv.join(' ')}`;
  const megabytes = [...flags.matchAll(/--max[-_]old[-_]space[-_]size[= ](\d+)/g)].at(-1)?.[1];
  return megabytes
    ? Number(megabytes) * MEGABYTE
    : Math.max(heapLimit - 192 * MEGABYTE, heapLimit * 0.7);
}

function liveBytes(): number {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  return getHeapStatistics().used_heap_size;
}

export function startWatchingHeap(): void {
  countdown = interval = 64;
  firstUse = undefined;
  lastLive = 0;
}

/** Called as a shuffle takes in rows. Throws while there is still room to say what went wrong. */
export function watchHeap(rows = 1): void {
  countdown -= rows;
  if (countdown <= 0) checkHeap();
}

function checkHeap(): void {
  const { used_heap_size: used, heap_size_limit: heapLimit } = getHeapStatistics();
  const isGrowingFast = firstUse !== undefined && used - lastUse > heapLimit / 200;
  interval = isGrowingFast
    ? Math.max(1, interval >> 2)
    : Math.min(2 * interval + 1, MOST_ROWS_BETWEEN_CHECKS);
  countdown = interval;
  firstUse = Math.min(firstUse ?? used, used);
  lastUse = used;
  if (used < (heapLimit - 192 * MEGABYTE) * FULL) return;
  const room = capacity(heapLimit);
  // What is in use may be garbage, and what others hold is not this shuffle's fault.
  if (used < Math.max(room * FULL, firstUse + room / 10, lastLive + room / 8)) return;
  lastUse = lastLive = liveBytes();
  if (lastLive < room * FULL) return;
  const size = Math.round(room / MEGABYTE);
  throw new RangeError(
    `the shuffle is about to outgrow the ${size} MB heap. Give Node a larger heap ` +
      `(NODE_OPTIONS=--max-old-space-size=${4 * size}), or run the job on Spark with \`rddkit submit\`.`,
  );
}

/** For work that can hand off what it holds, long before `watchHeap` would stop it. */
export function isHeapFilling(): boolean {
  const { used_heap_size: used, heap_size_limit: heapLimit } = getHeapStatistics();
  return used > capacity(heapLimit) * 0.35;
}
