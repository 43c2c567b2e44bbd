import { shared } from './shared.ts';

/** The sizes from which a quicker method repays setting it up. Tests set these to force either way. */
export const tuning = shared('tuning', () => ({ fastFromRows: 4096, radixFromRows: 256 }));
