import { canCompile, compile } from '../../engine/fast/compile.ts';
import { tuning } from '../../support/tuning.ts';
import { type Fields, setField } from '../../values/kinds.ts';

/** Makes an object of a row's values. */
export type Namer = (values: readonly unknown[]) => Fields;

const MOST_COMPILED_FIELDS = 100;

/** Each assignment in it meets one name and one kind of object, which V8 makes several times as quick. */
function compiled(names: readonly string[], first: number): Namer {
  const assignments = names.map((_, at) => `fields[name${at}] = values[${at}];`).slice(first);
  // The specimen is there for the reason given in specimens.ts.
  const code = (): string => `
    const named = (values) => { const fields = {}; ${assignments.join(' ')} return fields; };
    named.specimen = named([]);
    return named;`;
  const helpers = Object.fromEntries(names.map((name, at) => [`name${at}`, name]));
  return compile(`namer ${first} ${JSON.stringify(names)}`, code, helpers);
}

/** Gives each value from `first` on the name at its position. */
export function namer(names: readonly string[], first = 0): Namer {
  const mayCompile = names.length <= MOST_COMPILED_FIELDS && !names.includes('__proto__');
  let fast: Namer | undefined;
  let count = 0;
  return (values) => {
    if (fast) return fast(values);
    if (count++ === tuning.fastFromRows && mayCompile && canCompile())
      fast = compiled(names, first);
    const fields: Fields = {};
    for (let at = first; at < names.length; at++) setField(fields, names[at], values[at]);
    return fields;
  };
}
