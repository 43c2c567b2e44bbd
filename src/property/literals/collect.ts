import { types } from 'node:util';
import type { Node } from 'estree';
import {
  type Closure,
  capturesNothing,
  closureOf,
  isLibraryCode,
} from '../../closures/captures.ts';
import { isClass, syntaxOf } from '../../closures/syntax.ts';
import { load } from '../../support/load.ts';
import { isObject } from '../../values/kinds.ts';
import { DAY } from '../leaves/instants.ts';
import { membersOf, partsOf } from './contents.ts';
import { isConstant, isDate, type Literal } from './literal.ts';
import { fieldOf, Scope } from './scope.ts';
import { type Reader, SourceWalk } from './source.ts';

const MOST_FUNCTIONS = 200;
const MOST_OBJECTS = 1000;
const MOST_MENTIONED = 400;
const MOST_DEPTH = 6;

/** Further apart than any two places in one function. */
const FUNCTION_SPAN = 1e6;

interface Source {
  readonly tree: Node;
  readonly captured: Map<string, unknown>;
}

function treeOf(fn: object): Node | undefined {
  if (!isClass(fn)) return syntaxOf(fn)?.node;
  const options = {
    ecmaVersion: 'latest',
    checkPrivateFields: false,
    allowImportExportEverywhere: true,
  } as const;
  return (
    syntaxOf(fn) &&
    (load<typeof import('acorn')>('acorn').parseExpressionAt(String(fn), 0, options) as Node)
  );
}

/** Built-in and installed functions. Asking V8 is slow, and its answer never changes. */
const foreign = new WeakSet<object>();

function closureOfUsers(fn: object): Exclude<Closure, { kind: 'native' }> | undefined {
  const closure = foreign.has(fn) ? undefined : closureOf(fn);
  if (closure?.kind === 'bound' || (closure?.kind === 'source' && !isLibraryCode(closure)))
    return closure;
  foreign.add(fn);
  return undefined;
}

function isUsersCode(fn: object): boolean {
  return closureOfUsers(fn) !== undefined;
}

class Collection {
  readonly patterns = new Set<RegExp>();
  readonly #literals: Literal[] = [];
  readonly #sources = new Map<object, Source | undefined>();
  readonly #seen = new Set<object>();
  /** Variables that the code changes. Their values would differ when a failure is replayed. */
  readonly #changed = new Set<string>();
  readonly #arguments = new Map<object, readonly (readonly string[])[]>();
  readonly #comparedWith = new Map<string, readonly string[]>();
  #mentioned = 0;

  constructor(roots: readonly unknown[]) {
    for (const root of roots) this.#mention(root, [], 0);
    let start = 0;
    // Reading one function may add others.
    for (const [fn, source] of this.#sources) {
      start += FUNCTION_SPAN;
      if (source) this.#read(fn, source, start);
    }
  }

  get literals(): Literal[] {
    return this.#literals.map((literal) => {
      if (literal.isTested) return literal;
      const names = literal.names.flatMap((name) => this.#comparedWith.get(name) ?? []);
      return names.length > 0
        ? { ...literal, isTested: true, names: [...new Set(names)] }
        : literal;
    });
  }

  #add(fn: object): void {
    if (this.#sources.has(fn) || this.#sources.size >= MOST_FUNCTIONS || types.isProxy(fn)) return;
    this.#sources.set(fn, undefined);
    if (fieldOf(fn, '_isMockFunction') === true) {
      const { getMockImplementation } = fn as { getMockImplementation?(): unknown };
      this.#mention(getMockImplementation?.call(fn), [], 0);
      return;
    }
    const isBare = capturesNothing(fn);
    const closure = isBare ? undefined : closureOfUsers(fn);
    if (closure?.kind === 'bound')
      this.#mention([closure.target, closure.self, closure.args], [], 0);
    if (closure?.kind === 'bound' || !(isBare || closure)) return;
    const tree = treeOf(fn);
    const variables = closure?.variables ?? [];
    const captured = new Map(variables.map(({ name, value }) => [name, value]));
    if (tree) this.#sources.set(fn, { tree, captured });
    for (const { name, use, value } of variables) {
      // Istanbul's counters are no part of the code, and must not change what a seed gives.
      if (/^cov_\w+$/.test(name)) captured.delete(name);
      else if (use.changed) this.#changed.add(name);
      else if (typeof value === 'function') this.#add(value);
    }
  }

  #read(fn: object, { tree, captured }: Source, start: number): void {
    for (const name of this.#changed) captured.delete(name);
    const scope = new Scope(captured);
    for (const [at, param] of ('params' in tree ? tree.params : []).entries())
      if (param.type === 'Identifier') scope.alias(param.name, this.#arguments.get(fn)?.[at] ?? []);
    const reader: Reader = {
      mentions: (value, names, at) => this.#mention(value, names, start + at),
      tests: (test, at) => {
        const pattern = types.isRegExp(test.value) ? test.value : undefined;
        const hasGroups = !!pattern && /(?<!\\)\((?!\?[:=!]|\?<[=!])/.test(pattern.source);
        for (const value of membersOf(test.value))
          if (isConstant(value))
            this.#literals.push({
              ...test,
              value,
              pattern,
              hasGroups,
              isTested: true,
              place: start + at,
            });
      },
      compares: (left, right) => {
        for (const [names, others] of [
          [left, right],
          [right, left],
        ])
          for (const name of names)
            this.#comparedWith.set(name, [...(this.#comparedWith.get(name) ?? []), ...others]);
      },
      calls: (callee, args) => {
        if (!this.#arguments.has(callee)) this.#arguments.set(callee, args);
      },
    };
    new SourceWalk(scope, reader).visit(tree);
  }

  #mention(value: unknown, names: readonly string[], place: number, depth = 0): void {
    if (typeof value === 'function') this.#add(value);
    else if (isConstant(value)) {
      if (typeof value !== 'boolean' && this.#mentioned++ < MOST_MENTIONED)
        this.#literals.push({ value, names, isTested: false, place });
    } else if (isObject(value) && !isDate(value) && !this.#seen.has(value)) {
      if (depth === MOST_DEPTH || this.#seen.size === MOST_OBJECTS) return;
      this.#seen.add(value);
      if (types.isRegExp(value)) this.patterns.add(value);
      for (const [at, [name, part]] of partsOf(value, isUsersCode).entries())
        this.#mention(
          part,
          name ? [...names, name] : names,
          place + at / 100 ** (depth + 1),
          depth + 1,
        );
    }
  }
}

/** Beside a fixed date, a number is likely to be an age in days. */
function agesAmong(literals: readonly Literal[]): Literal[] {
  const dates = new Set(literals.flatMap(({ value }) => (isDate(value) ? [value.getTime()] : [])));
  const ages = literals.filter(
    ({ value, isTested, isLength }) =>
      isTested && !isLength && Number.isInteger(value) && Number(value) > 1 && Number(value) < 1000,
  );
  return [...dates].slice(0, 2).flatMap((instant) =>
    ages.slice(0, 4).flatMap((age) =>
      [-DAY, DAY].map((day) => ({
        ...age,
        value: new Date(instant + day * Number(age.value)),
        side: undefined,
        operator: undefined,
      })),
    ),
  );
}

/** The constants in the source of these functions, and in the values and helpers that they capture. */
export function literalsIn(code: readonly unknown[]): Literal[] {
  const { literals } = new Collection(code);
  return [...literals, ...agesAmong(literals).filter(({ value }) => isConstant(value))];
}

/** The regular expressions in the same places. */
export function patternsIn(code: readonly unknown[]): RegExp[] {
  return [...new Collection(code).patterns];
}
