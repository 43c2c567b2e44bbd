// Vitest 5 gives `Matchers` a second type parameter. `rddkit/vitest5` is `rddkit/vitest` typed for it.
import 'vitest';
import type { RddMatchers } from './matchers.mjs';

declare module 'vitest' {
  interface Matchers<R, T> extends RddMatchers<R, T> {}
}
