import type { SourceClosure, Variable } from './captures.ts';
import { withHolder } from './syntax.ts';

interface Known {
  readonly variable: Variable;
  readonly scriptId: string;
  readonly places: Set<string>;
}

/**
 * Numbers variables, so that functions which share one get the same number. V8 gives scopes no
 * identity, so two are taken for one if they stand at the same depth and hold the same values.
 */
export class VariableNumbers {
  readonly #byName = new Map<string, Map<number, Known>>();
  #count = 0;

  /** To be called once for each variable of each function. */
  numberOf(variable: Variable, { scriptId, place }: SourceClosure): number {
    const named = this.#byName.get(variable.name) ?? new Map<number, Known>();
    this.#byName.set(variable.name, named);
    for (const [number, known] of named) {
      // A second function from the same code comes from a second call of the code around it.
      const isTwin = known.places.has(place) && variable.isInnermost && !variable.inModule;
      if (isTwin || known.scriptId !== scriptId || !inSameScope(known.variable, variable)) continue;
      known.places.add(place);
      return number;
    }
    named.set(this.#count, { variable, scriptId, places: new Set([place]) });
    return this.#count++;
  }
}

function inSameScope(left: Variable, right: Variable): boolean {
  if (left.depth !== right.depth) return false;
  const names = Object.keys(left.scope);
  return (
    left.inModule ||
    (names.length === Object.keys(right.scope).length &&
      names.every((name) => Object.is(left.scope[name], right.scope[name])))
  );
}

/** Holds a variable that is assigned to, for all the functions that share it. */
export interface Cell {
  value: unknown;
}

export interface Rebuilt {
  readonly fn: object;
  /** Gives the constants their values. They may be set late, since one may be the function itself. */
  setConstants(values: readonly unknown[]): void;
}

type Factory = (cells: object, early: readonly unknown[]) => [object, Rebuilt['setConstants']];

const factories = new Map<string, Factory>();

/**
 * Makes a function from its source. `early` are the constants as far as they are known, which a class
 * needs. One that uses private members needs `evaluateInClass`.
 */
export function instantiate(
  expression: string,
  constants: readonly string[],
  cells: readonly (readonly [string, Cell])[],
  early: readonly unknown[] = [],
  evaluateInClass?: (code: string) => unknown,
): Rebuilt {
  const scope = Object.create(null);
  for (const [name, cell] of cells) {
    Object.defineProperty(scope, name, {
      get: () => cell.value,
      set: (value) => Object.assign(cell, { value }),
    });
  }
  // `with` slows down every name inside it, so it is used only where a variable is assigned. A class forbids it.
  const names = cells.map(([name]) => name);
  const usesWith = cells.length > 0 && !evaluateInClass;
  const body =
    usesWith || cells.length === 0 ? expression : withHolder(expression, names, 'rddkit$cells');
  // A compiled template has a `with` of its own.
  const isSloppy = /^\(function\b.*\bwith \(\w+\) \{/s.test(expression);
  const code = `let [${constants}] = rddkit$early;
    ${usesWith ? 'with (rddkit$cells)' : ''} return [
      (() => { ${isSloppy ? '' : "'use strict';"} return ${body}; })(),
      (rddkit$values) => { [${constants}] = rddkit$values; },
    ];`;
  if (!evaluateInClass && !factories.has(code))
    factories.set(code, new Function('rddkit$cells', 'rddkit$early', code) as Factory);
  const factory =
    evaluateInClass?.(`(rddkit$cells, rddkit$early) => { ${code} }`) ?? factories.get(code);
  const [fn, setConstants] = (factory as Factory)(scope, early);
  return { fn, setConstants };
}
