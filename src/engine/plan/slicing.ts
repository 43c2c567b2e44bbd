/** Where each of `count` even slices of `length` things starts, and where the last one ends. */
export function evenCuts(length: number, count: number): number[] {
  const cuts: number[] = [];
  // In two parts, since `slice * length` may be too large to be exact.
  const rest = length % count;
  const each = (length - rest) / count;
  for (let slice = 0; slice <= count; slice++)
    cuts.push(slice * each + Math.floor((slice * rest) / count));
  return cuts;
}

/** The value at a position of a range. It is exact even where the distance from the start is not. */
export function valueInRange(start: number, step: number, index: number): number {
  const distance = index * step;
  if (Number.isSafeInteger(distance)) return start + distance;
  return Number(BigInt(start) + BigInt(index) * BigInt(step));
}

export function rangeLength(start: number, end: number, step: number): number {
  const span = (BigInt(end) - BigInt(start)) * BigInt(Math.sign(step));
  const stride = BigInt(Math.abs(step));
  const length = span > 0n ? Number((span + stride - 1n) / stride) : 0;
  if (Number.isSafeInteger(length)) return length;
  throw new RangeError(`range gives at most ${Number.MAX_SAFE_INTEGER} rows, not ${length}.`);
}

/** How PySpark cuts a list: it packs rows into batches of up to 1024, then cuts the batches. */
export function listCuts(length: number, count: number): number[] {
  const batch = Math.max(1, Math.min(Math.floor(length / count), 1024));
  return evenCuts(Math.ceil(length / batch), count).map((cut) => Math.min(cut * batch, length));
}
