import { shared } from '../../support/shared.ts';

/** The context that `getOrCreate` hands out. */
export const latest = shared('latestContext', () => ({ context: undefined as object | undefined }));
