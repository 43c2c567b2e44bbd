import type { LawMatchers } from './laws.ts';
import type { ToBeClusterSafe } from './to-be-cluster-safe.ts';
import type { ToBeEquivalentTo } from './to-be-equivalent-to.ts';
import type { ToContainRows } from './to-contain-rows.ts';
import type { ToHaveCounters } from './to-have-counters.ts';
import type { ToHaveRowCount } from './to-have-row-count.ts';
import type { ToHaveRows } from './to-have-rows.ts';
import type { ToHaveShuffleCount } from './to-have-shuffle-count.ts';
import type { ToHaveStageOutput } from './to-have-stage-output.ts';
import type { ToHaveUniqueKeys } from './to-have-unique-keys.ts';
import type { ToHoldFor } from './to-hold-for.ts';
import type { ToMatchLineage } from './to-match-lineage.ts';
import type { ToMatchRowSchema } from './to-match-row-schema.ts';
import type { ToMatchStageSnapshot } from './to-match-stage-snapshot.ts';
import type { ToTransform } from './to-transform.ts';

export { toBeAssociative, toBeCommutative, toHaveIdentity } from './laws.ts';
export { toBeClusterSafe, toBeClusterSafeFor } from './to-be-cluster-safe.ts';
export { toBeEquivalentTo } from './to-be-equivalent-to.ts';
export { toContainRows } from './to-contain-rows.ts';
export { toHaveCounters } from './to-have-counters.ts';
export { toHaveRowCount } from './to-have-row-count.ts';
export { toHaveRows } from './to-have-rows.ts';
export { toHaveShuffleCount } from './to-have-shuffle-count.ts';
export { toHaveStageOutput } from './to-have-stage-output.ts';
export { toHaveUniqueKeys } from './to-have-unique-keys.ts';
export { toHoldFor } from './to-hold-for.ts';
export { toMatchLineage } from './to-match-lineage.ts';
export { toMatchRowSchema } from './to-match-row-schema.ts';
export { toMatchStageSnapshot } from './to-match-stage-snapshot.ts';
export { toTransform } from './to-transform.ts';

/** The matchers as `expect(received)` offers them. Extend a runner's `Matchers` with this. */
export interface RddMatchers<Result = void, Received = unknown>
  extends LawMatchers<Result, Received>,
    ToBeClusterSafe<Result, Received>,
    ToBeEquivalentTo<Result, Received>,
    ToHoldFor<Result, Received>,
    ToTransform<Result, Received>,
    ToHaveCounters<Result>,
    ToContainRows<Result, Received>,
    ToHaveRowCount<Result>,
    ToHaveUniqueKeys<Result, Received>,
    ToHaveRows<Result, Received>,
    ToHaveShuffleCount<Result>,
    ToHaveStageOutput<Result>,
    ToMatchLineage<Result>,
    ToMatchRowSchema<Result>,
    ToMatchStageSnapshot<Result> {}
