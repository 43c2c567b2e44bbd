import { type Internals, internalsOf, scriptOf } from '../values/inspector.ts';
import type { Fields } from '../values/kinds.ts';
import { isGlobalData } from './globals.ts';
import { type Syntax, syntaxOf, type Use } from './syntax.ts';

/** A variable of an enclosing scope that a function uses. */
export interface Variable {
  readonly name: string;
  readonly value: unknown;
  readonly use: Use;
  /** Declared at the top of a module, so that every machine that loads the module has it. */
  readonly inModule: boolean;
  /** Declared by a small function, as the state of `_.once(f)` is, and not by a package's wrapper. */
  readonly isOfCall: boolean;
  /** How many scopes lie outside its own. */
  readonly depth: number;
  /** All that its scope holds, unless that is the outermost, of which V8 makes a large copy each time. */
  readonly scope: Fields;
  readonly isInnermost: boolean;
}

export type Closure =
  | { readonly kind: 'native' }
  | {
      readonly kind: 'bound';
      readonly target: object;
      readonly self: unknown;
      readonly args: unknown[];
    }
  | {
      readonly kind: 'source';
      readonly syntax: Syntax;
      readonly variables: readonly Variable[];
      readonly scriptId: string;
      /** The same for all functions that one piece of code made. */
      readonly place: string;
    };

export type SourceClosure = Closure & { kind: 'source' };

/** The variable by which the bundler marks the top scope of a CommonJS module of the user's. */
export const MODULE_NUMBER = 'rddkit$module';
const GIVEN_TO_MODULES = /^(__vi(te_ssr)?_\w+|exports|module|require|__dirname|__filename)$/;
const MOST_OF_A_CALL = 16;

interface Scope {
  readonly description: string;
  readonly object: Fields;
}

/** Whether a function can be seen to capture nothing, which is far cheaper than asking V8. */
export function capturesNothing(fn: object): boolean {
  const syntax = syntaxOf(fn);
  return (
    syntax !== undefined &&
    !(syntax.self || syntax.tiedTo || syntax.privateName) &&
    [...syntax.free.keys()].every(
      (name) => /^([A-Z]|undefined$)/.test(name) && name in globalThis && !isGlobalData(name),
    )
  );
}

/** Innermost first. A scope also holds what only sibling functions use. */
export function scopesIn(slots: Internals['slots']): Scope[] {
  const scopes = Array.from((slots.get('[[Scopes]]') ?? []) as Scope[]).filter(
    ({ description }) => !/^(Global|Script)/.test(description),
  );
  // Vitest puts a module in a block, inside a function whose arguments it may capture too.
  const [block, outermost] = scopes.slice(-2);
  const isWrapped =
    outermost?.description.startsWith('Closure') &&
    block.description.startsWith('Block') &&
    Object.keys(outermost.object).every((name) => GIVEN_TO_MODULES.test(name));
  if (!isWrapped) return scopes;
  return [
    ...scopes.slice(0, -2),
    { ...outermost, object: { ...outermost.object, ...block.object } },
  ];
}

/** What a function is made of, with the values that its captured variables have now. */
export function closureOf(fn: object): Closure {
  const { slots } = internalsOf(fn);
  const target = slots.get('[[TargetFunction]]');
  if (typeof target === 'function') {
    return {
      kind: 'bound',
      target,
      self: slots.get('[[BoundThis]]'),
      args: Array.from(slots.get('[[BoundArgs]]') as unknown[]),
    };
  }
  const syntax = syntaxOf(fn);
  const location = slots.get('[[FunctionLocation]]') as { scriptId: string } | undefined;
  if (!syntax || !location) return { kind: 'native' };
  const scopes = scopesIn(slots);
  const variables = [...syntax.free].flatMap(([name, use]): Variable[] => {
    const at = scopes.findIndex(({ object }) => Object.hasOwn(object, name));
    if (at < 0) return [];
    const depth = scopes.length - 1 - at;
    const { object, description } = scopes[at];
    const scope = depth === 0 ? {} : object;
    const inModule = depth === 0 || MODULE_NUMBER in scope;
    const isOfCall =
      !inModule &&
      !description.includes('node_modules') &&
      Object.keys(scope).length <= MOST_OF_A_CALL;
    return [
      { name, value: object[name], use, inModule, isOfCall, depth, scope, isInnermost: at === 0 },
    ];
  });
  return {
    kind: 'source',
    syntax,
    variables,
    scriptId: location.scriptId,
    place: JSON.stringify(location),
  };
}

/** Whether a function comes from Node or from an installed package. */
export function isLibraryCode({ scriptId }: SourceClosure): boolean {
  return /^node:|[\\/]node_modules[\\/]/.test(scriptOf(scriptId)?.url ?? '');
}
