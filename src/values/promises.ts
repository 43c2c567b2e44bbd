export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && typeof (value as PromiseLike<unknown>)?.then === 'function';
}

export function isAsyncIterable(value: unknown): value is AsyncIterable<unknown> {
  return typeof value === 'object' && value !== null && Symbol.asyncIterator in value;
}

/** The caller is about to report this promise, so its own failure must not crash the process. */
export function abandon(promise: PromiseLike<unknown>): void {
  // Only real promises: `then` on a query builder would run the query.
  if ('finally' in promise && 'catch' in promise) (promise as Promise<unknown>).catch(() => {});
}
