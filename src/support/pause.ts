/** Blocks this thread. It uses no timer, so a test's fake ones do not hold it up. */
export function pause(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}
