import { expect } from '@jest/globals';
import { load } from '../src/support/load.ts';
import type { RddMatchers } from './index.ts';
import * as matchers from './index.ts';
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

expect.extend({ ...matchers });
teachRunnerAboutRdds(expect);
expect.addSnapshotSerializer(
  connectSnapshots({
    match: (context, value) =>
      load<JestSnapshot>('jest-snapshot').toMatchSnapshot.call(context, value),
  }),
);
