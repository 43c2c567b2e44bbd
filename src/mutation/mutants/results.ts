import { anatomyOf } from '../../values/anatomy.ts';
import { formatFieldName } from '../../values/format.ts';
import { isObject, kindOf } from '../../values/kinds.ts';
import type { Mutation, Replacement } from './mutation.ts';

// With no static types to go by, a function's mutants follow from what it was seen to return.

const MAX_DEPTH = 3;
const MOST_FIELDS = 12;
const LONGEST_TUPLE = 4;

type Path = readonly (string | number)[];

/** A record whose fields can be replaced in a copy without losing anything. */
function isRecord(value: object): boolean {
  const kind = kindOf(value);
  return kind === 'object' || (kind === 'instance' && anatomyOf(value).hidden.length === 0);
}

/** Each replacement for a value, what it is called, and whether it would change this one. */
function replacementsFor(value: unknown): [Replacement, string, boolean][] {
  if (typeof value === 'number' || typeof value === 'bigint') {
    return [
      ['zero', '0', Number(value) !== 0],
      ['one', '1', Number(value) !== 1],
      ['negate', 'its negation', Math.abs(Number(value)) > 0],
    ];
  }
  if (typeof value === 'boolean') return [['negate', 'its opposite', true]];
  if (typeof value === 'string') return [['empty', "''", value !== '']];
  if (!isObject(value)) return [];
  if (kindOf(value) === 'date') return [['zero', 'new Date(0)', Number(value) !== 0]];
  if (!Array.isArray(value)) return [];
  return [
    ['empty', '[]', value.length > 0],
    ['head', 'its first item alone', value.length > 1],
    ['tail', 'all but its first item', value.length > 0],
  ];
}

/** The values that were seen at one place in a function's results. */
export class ResultShape {
  readonly #parts = new Map<string | number, ResultShape>();
  readonly #replacements = new Map<Replacement, { text: string; changes: boolean }>();
  readonly #lengths = new Set<number>();

  note(value: unknown, depth = 0): void {
    for (const [by, text, changes] of replacementsFor(value)) {
      if (!this.#replacements.get(by)?.changes) this.#replacements.set(by, { text, changes });
    }
    if (Array.isArray(value)) this.#lengths.add(value.length);
    if (!isObject(value) || depth === MAX_DEPTH) return;
    if (Array.isArray(value)) {
      if (value.length > LONGEST_TUPLE) return;
      for (const [at, item] of value.entries()) this.#part(at)?.note(item, depth + 1);
    } else if (isRecord(value)) {
      for (const [name, field] of Object.entries(Object.getOwnPropertyDescriptors(value)))
        if (field.enumerable) this.#part(name)?.note(field.value, depth + 1);
    }
  }

  /** `name` is what the whole result is to the stage, such as its key. */
  mutations(name: string, path: Path = []): Mutation[] {
    const [length] = this.#lengths;
    const isTuple = this.#lengths.size === 1 && length >= 2 && length <= LONGEST_TUPLE;
    const own = isTuple ? [] : [...this.#replacements];
    // Records are wide, so a field gets one mutant.
    const isField = path.some((step) => typeof step === 'string');
    const mutations = own.slice(0, isField ? 1 : undefined).map(
      ([by, { text, changes }]): Mutation => ({
        name: `${name.replace(/[\s,:']/g, '_')}=${by}`,
        family: 'map',
        claim: `could give ${text} as its ${name}`,
        advice: `Add a row for which its ${name} is something else.`,
        edit: { type: 'result', path, by },
        needsProof: !changes,
      }),
    );
    for (const [step, part] of this.#parts) {
      if (typeof step === 'number' && !isTuple) continue;
      mutations.push(...part.mutations(partName(name, step, length), [...path, step]));
    }
    return mutations;
  }

  #part(step: string | number): ResultShape | undefined {
    if (!this.#parts.has(step) && this.#parts.size < MOST_FIELDS)
      this.#parts.set(step, new ResultShape());
    return this.#parts.get(step);
  }
}

function partName(whole: string, step: string | number, length: number): string {
  if (typeof step === 'string')
    return `${whole === 'result' ? '' : `${whole}.`}${formatFieldName(step)}`;
  return whole === 'result' && length === 2 ? ['key', 'value'][step] : `${whole}[${step}]`;
}

/** For a function that gives any number of rows. `most` is the most that one call was seen to give. */
export function mutationsOfExpansion(most: number): Mutation[] {
  const claims = [
    ['empty', 'no rows', 1],
    ['head', 'only the first row of each call', 2],
    ['tail', 'all but the first row of each call', 2],
  ] as const;
  return claims.map(([by, text, least]) => ({
    name: `rows=${by}`,
    family: 'map',
    claim: `could give ${text}`,
    advice: 'Add a row for which it gives several.',
    edit: { type: 'result', path: [], by },
    needsProof: most < least,
  }));
}

/** Equal for values of one type, as far as a value shows its type. */
export function typeTextOf(value: unknown, depth = 0): string {
  if (!isObject(value)) return typeof value;
  if (depth === MAX_DEPTH || !(Array.isArray(value) || kindOf(value) === 'object'))
    return kindOf(value);
  const parts = Object.entries(value).slice(0, MOST_FIELDS);
  return `{${parts.map(([name, part]) => `${name}:${typeTextOf(part, depth + 1)}`).sort()}}`;
}
