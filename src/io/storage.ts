import type { Storage } from '../engine/plan/files.ts';
import { fetchFile } from './files/fetch.ts';
import type { StandIns } from './files/listing.ts';
import { saveLocally } from './save/save.ts';
import { LocalFileSource } from './source.ts';

/** Files as this process sees them. */
export function localStorage(standIns: StandIns): Storage {
  return {
    source: (spec) => new LocalFileSource(spec, standIns),
    save: saveLocally,
    fetch: (...args) => fetchFile(...args, standIns),
  };
}
