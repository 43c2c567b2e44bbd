import * as vitest from 'vitest';
import * as matchers from './index.ts';
import { connectAfterTest } from './pending.ts';
import { teachRunnerAboutRdds } from './rdd-equality.ts';
import type { MatcherContext, MatcherResult } from './runner.ts';
import { connectSnapshots } from './snapshots.ts';

interface Snapshots {
  toMatchSnapshot(this: MatcherContext, value: unknown): MatcherResult;
}

export function registerWithVitest(): void {
  const { expect } = vitest;
  // Vitest has this from 4.1.3. Before that, only its own matcher can reach the snapshots.
  const snapshots = Reflect.get(vitest, 'Snapshots') as Snapshots | undefined;
  const match = (context: MatcherContext, value: object): MatcherResult => {
    if (snapshots) return snapshots.toMatchSnapshot.call(context, value);
    const { assertionCalls } = expect.getState();
    expect(value).toMatchSnapshot();
    expect.setState({ assertionCalls });
    return { pass: true, message: () => '' };
  };
  expect.extend({ ...matchers });
  connectAfterTest(vitest.onTestFinished);
  teachRunnerAboutRdds(expect);
  expect.addSnapshotSerializer(connectSnapshots({ match }));
}
