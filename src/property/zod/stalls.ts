import { types } from 'node:util';
import { backtrackingOf } from '../leaves/backtracking.ts';
import { patternsIn } from '../literals/collect.ts';
import { checksOf, type Definition } from './definition.ts';
import { definitionsIn, refiningCode } from './parts.ts';

/** The patterns in one schema's own checks and transform on which some text would stall. */
export function slowPatternsOf(def: Definition): RegExp[] {
  const code = [...refiningCode(def), def.transform, def.fn].filter(Boolean);
  // zod's own formats are written not to backtrack.
  const stated = checksOf(def).flatMap(({ format, pattern, hostname }) => [
    format === 'regex' || format === 'email' || def.fn ? pattern : undefined,
    hostname,
  ]);
  return [...stated, ...(code.length > 0 ? patternsIn(code) : [])].filter(
    (one): one is RegExp => types.isRegExp(one) && backtrackingOf(one).isPossible,
  );
}

/** Those that a text anywhere inside a schema must pass. Some hand one part's value to another part. */
export function slowPatternsOver(schema: unknown, def: Definition): RegExp[] {
  const handsOn = /^(pipe|intersection|union)$/.test(def.type) && !def.discriminator;
  const isAfterwards = def.type === 'pipe' && definitionsIn(def.out).size === 1;
  if (isAfterwards) return [def, ...definitionsIn(def.out).values()].flatMap(slowPatternsOf);
  return (handsOn ? [...definitionsIn(schema).values()] : [def]).flatMap(slowPatternsOf);
}

/** A schema may trim a text or change its case before it matches it. */
export function stallsOn(patterns: readonly RegExp[], text: string): boolean {
  if (patterns.length === 0) return false;
  const forms = new Set([text, text.trim(), text.trim().toLowerCase(), text.trim().toUpperCase()]);
  return patterns.some((one) => [...forms].some((form) => backtrackingOf(one).stallsOn(form)));
}
