/** Where each of `count` even slices of `length` things starts, and where the last one ends. */
export function evenCuts(length: number, count: number): number[] {
  const cuts: number[] = [];
  for (let slice = 0; slice <= count; slice++) cuts.push(Math.floor((slice * length) / count));
  return cuts;
}

/** How PySpark cuts a list: it packs rows into batches of up to 1024, then cuts the batches. */
export function listCuts(length: number, count: number): number[] {
  const batch = Math.max(1, Math.min(Math.floor(length / count), 1024));
  return evenCuts(Math.ceil(length / batch), count).map((cut) => Math.min(cut * batch, length));
}
