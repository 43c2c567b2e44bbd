import { shared } from './shared.ts';

/** What the command line needs to know of a running job. */
export type RunEvent =
  | { readonly type: 'task'; readonly stage: string; readonly done: number; readonly total: number }
  /** How much of its input the current task has read, from 0 to 1. */
  | { readonly type: 'read'; readonly fraction: number }
  /** Output for this folder is about to be staged, and may need tidying if the process is killed. */
  | { readonly type: 'save'; readonly folder: string; readonly pid: number };

export const events = shared('events', () => ({
  listener: undefined as ((event: RunEvent) => void) | undefined,
}));
