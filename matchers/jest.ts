import { afterEach, expect } from '@jest/globals';
import { loadInstalled } from '../src/support/load.ts';
import type { RddMatchers } from './index.ts';
import * as matchers from './index.ts';
import { connectAfterTest } from './pending.ts';
import { teachRunnerAboutRdds } from './rdd-equality.ts';
import type { MatcherContext, MatcherResult } from './runner.ts';
import { connectSnapshots } from './snapshots.ts';

declare global {
  namespace jest {
    interface Matchers<R, T> extends RddMatchers<R, T> {}
  }
}

declare module 'expect' {
  interface Matchers<R, T> extends RddMatchers<R, T> {}
}

interface JestSnapshot {
  toMatchSnapshot(this: MatcherContext, value: unknown): MatcherResult;
}

// `using` needs this symbol, which jsdom lacks on Node 20. A context falls back on the same one.
(Symbol as { dispose?: symbol }).dispose ??= Symbol.for('Symbol.dispose');

expect.extend({ ...matchers });
teachRunnerAboutRdds(expect);
expect.addSnapshotSerializer(
  connectSnapshots({
    match: (context, value) =>
      loadInstalled<JestSnapshot>('jest-snapshot').toMatchSnapshot.call(context, value),
  }),
);

const state = Object.getOwnPropertySymbols(globalThis).find(
  ({ description }) => description === 'JEST_STATE_SYMBOL',
);
// Jest fails a file that adds a hook once it has started to run.
if (state && !Reflect.get(globalThis, state).hasStarted) {
  const waits: (() => Promise<void>)[] = [];
  connectAfterTest((wait) => waits.push(wait));
  afterEach(() => Promise.all(waits.splice(0).map((wait) => wait())));
}
