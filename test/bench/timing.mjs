export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The median milliseconds of a call, over some rounds of `calls` calls, and the last output. */
export function time(run, rounds = 7, calls = 1) {
  const last = { output: undefined };
  const times = Array.from({ length: rounds }, () => {
    last.output = undefined;
    globalThis.gc?.();
    const started = performance.now();
    for (let call = 0; call < calls; call++) last.output = run();
    return (performance.now() - started) / calls;
  });
  return { ms: median(times), output: last.output };
}
