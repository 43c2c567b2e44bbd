import 'vitest';
import type { RddMatchers } from './index.ts';
import { registerWithVitest } from './vitest-setup.ts';

declare module 'vitest' {
  interface Matchers<T> extends RddMatchers<void, T> {}
}

registerWithVitest();
