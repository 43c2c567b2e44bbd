import { isDeepStrictEqual } from 'node:util';
import { parseWith, type StandardSchema } from '../../support/checks/schema.ts';
import { copy } from '../../values/copy.ts';
import { distinctLeaves, type Field, identityOfLeaf } from '../draw/domain.ts';
import { mapLeaves, nameAt } from '../leaves/walk.ts';
import { isDate } from '../literals/literal.ts';
import { integersTowards } from './numbers.ts';
import { plainerCharacters } from './text.ts';

// Values that must match, or lie some way apart, cannot shrink one at a time.

export type Change = (leaf: unknown) => unknown;

const MOST_LEAVES = 60;

/** Moves all numbers, or all Dates, towards 0 by the same amount. */
function* shifts(leaves: readonly unknown[]): Iterable<Change> {
  for (const isKind of [Number.isSafeInteger, isDate]) {
    const all = leaves.filter((leaf) => isKind(leaf) && Math.abs(Number(leaf)) > 3).map(Number);
    if (all.length < 2 || all.some((value) => value > 0 !== all[0] > 0)) continue;
    const least = Math.sign(all[0]) * Math.min(...all.map(Math.abs));
    for (const nearer of integersTowards(0, least)) {
      if (nearer * least < 0) continue;
      yield (leaf) => {
        if (!isKind(leaf) || !all.includes(Number(leaf))) return leaf;
        const moved = Number(leaf) - least + nearer;
        return isDate(leaf) ? new Date(moved) : moved;
      };
    }
  }
}

/** Cuts the same end off all texts that are alike in length, as those that differ only in case are. */
function* trims(leaves: readonly unknown[]): Iterable<Change> {
  const lengths = leaves.flatMap((leaf) => (typeof leaf === 'string' ? [[...leaf].length] : []));
  for (const length of new Set(lengths.filter((one, at) => one > 1 && lengths.indexOf(one) < at)))
    for (const range of [[0, 1], [-1], [0, length >> 1], [length >> 1]])
      yield (leaf) =>
        typeof leaf === 'string' && [...leaf].length === length
          ? [...leaf].slice(...range).join('')
          : leaf;
}

/** The character in its other case, unless that takes more room, as for ß. */
function inCase(character: string, other: string): string {
  return other.length === character.length ? other : character;
}

/** Drops or replaces a character, in either case, in all texts that have it. */
function* respellings(leaves: readonly unknown[]): Iterable<Change> {
  const texts = leaves.filter((leaf) => typeof leaf === 'string');
  const spellings = texts.map(
    (text) => new Set([...text].map((one) => inCase(one, one.toLowerCase()))),
  );
  for (const character of new Set(spellings.flatMap((set) => [...set]))) {
    if (spellings.filter((set) => set.has(character)).length < 2) continue;
    const capital = inCase(character, character.toUpperCase());
    for (const plain of ['', ...plainerCharacters(character).slice(0, 1)])
      yield (leaf) =>
        typeof leaf === 'string'
          ? leaf.replaceAll(character, plain).replaceAll(capital, plain.toUpperCase())
          : leaf;
    // A run of one letter cannot go whole.
    yield (leaf) =>
      typeof leaf === 'string'
        ? leaf.replace(new RegExp(`\\u{${character.codePointAt(0)?.toString(16)}}`, 'iu'), '')
        : leaf;
  }
}

/** Changes that make these rows plainer when they are made to every value in them at once. */
export function* jointChanges(
  rows: readonly unknown[],
  fields: readonly Field[],
): Iterable<Change> {
  const all: unknown[] = [];
  const names = new Map<unknown, string | undefined>();
  for (const row of rows)
    mapLeaves(row, (leaf, path) => {
      all.push(leaf);
      if (!names.has(identityOfLeaf(leaf))) names.set(identityOfLeaf(leaf), nameAt(path));
    });
  const leaves = distinctLeaves(all).slice(0, MOST_LEAVES);
  const valueFields = fields.filter(({ domain }) => domain.leaf.type !== 'length');
  yield* trims(leaves);
  for (const leaf of leaves) {
    const identity = identityOfLeaf(leaf);
    // Another field may accept the value too, and find others plainer, which would undo each step.
    const own = valueFields.filter(({ name }) => name === names.get(identity));
    const domains = new Set((own.length > 0 ? own : valueFields).map(({ domain }) => domain));
    for (const domain of [...domains].filter((one) => one.accepts(leaf)))
      for (const plain of domain.smaller(leaf))
        yield (other) => (identityOfLeaf(other) === identity ? plain : other);
  }
  yield* shifts(leaves);
  yield* respellings(leaves);
}

/** Whether a schema gives this very value out when it is put in. */
export function isOutputOf(schema: StandardSchema | undefined, value: unknown): boolean {
  try {
    const result = schema && parseWith(schema, copy(value));
    return !!result && !result.issues && isDeepStrictEqual(result.value, value);
  } catch {
    return false;
  }
}
