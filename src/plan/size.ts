import { derived } from './walk.ts';

/** How many rows go into a stage at the sources. Files count as many. */
export const sizeOf = derived<number>((node, parents) => {
  if (node.kind !== 'source') return parents.reduce((total, size) => total + size, 0);
  return node.source.type === 'files'
    ? Number.MAX_SAFE_INTEGER
    : node.source.cuts[node.source.cuts.length - 1];
});
