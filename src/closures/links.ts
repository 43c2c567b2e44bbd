import { types } from 'node:util';
import { slotIn } from '../values/hidden-parts.ts';
import { internalsOf } from '../values/inspector.ts';
import { classOf, type Fields, isObject } from '../values/kinds.ts';
import type { SourceClosure, Variable } from './captures.ts';
import { type Code, classesOf, methodOf } from './code.ts';
import { globalNamesIn, isGlobalData } from './globals.ts';
import { isPrototype, kindOfHolder, privateFieldsOf } from './parts.ts';
import { isRemade } from './rules.ts';
import { isClass, type Use } from './syntax.ts';

/** One way in which a value leads to another. */
export interface Link {
  readonly name: string | number;
  readonly value: unknown;
  /** A `field` goes on from its holder's name in messages, and the others start a name. */
  readonly kind: 'variable' | 'import' | 'global' | 'bound' | 'field' | 'code';
  /** Names it, where it stands at the top of a module or on `globalThis`. */
  readonly top?: string;
  /** The variable that it is, or that it is read through. */
  readonly variable?: Variable;
  readonly use?: Use;
  /** Set for a variable inside a package, whose name means nothing to the user. */
  readonly isInner?: boolean;
}

/** Coverage tools add counters to every function. */
const INSTRUMENTATION = /^(cov_\w+|__coverage__|__VITEST_COVERAGE__)$/;
const BUILT_IN_FIELDS: readonly PropertyKey[] = ['prototype', 'arguments', 'caller'];

export function isNamespace(value: unknown): value is Fields {
  if (!isObject(value)) return false;
  // Asking a Proxy could change it.
  if (types.isProxy(value)) return isNamespace(internalsOf(value).slots.get('[[Target]]'));
  const { __esModule, [Symbol.toStringTag]: tag } = value as Record<PropertyKey, unknown>;
  return tag === 'Module' || __esModule === true;
}

export function attempt(read: () => unknown): unknown {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** The variables of a function, and the objects and functions that a value holds. */
export function linksOf(value: object, code: Code): Link[] {
  if (types.isProxy(value)) {
    const { slots } = internalsOf(value);
    return ['[[Target]]', '[[Handler]]'].map((name) => ({
      name,
      value: slots.get(name),
      kind: 'code',
    }));
  }
  if (typeof value === 'function') return linksOfFunction(value, code);
  if (isRemade(value)) return [];
  if (isPrototype(value) && isClass(value.constructor))
    return [{ name: 'constructor', value: value.constructor, kind: 'code' }];
  const prototype = Object.getPrototypeOf(value);
  const isClassless =
    prototype !== null && !Object.hasOwn(prototype, 'constructor') && !classOf(value).isNative;
  const type = isClassless ? prototype : classesOf(value).find((one) => code.isUsers(one));
  const links = fieldsOf(value);
  if (type) links.push({ name: 'constructor', value: type, kind: 'code' });
  return links;
}

function linksOfFunction(fn: object, code: Code): Link[] {
  const isUsers = code.isUsers(fn);
  if (!isUsers && !code.wraps(fn)) return [];
  const closure = code.closureOf(fn);
  if (closure.kind === 'native') return [];
  if (closure.kind === 'bound') {
    const names = [
      'the bound function',
      'this',
      ...closure.args.map((_, at) => `bound argument ${at + 1}`),
    ];
    // A method comes with the class of its instance.
    const values = [methodOf(closure) ? undefined : closure.target, closure.self, ...closure.args];
    return values.map((value, at) => ({ name: names[at], value, kind: 'bound' }));
  }
  const variables = closure.variables
    .filter(({ name, isOfCall }) => (isUsers ? !INSTRUMENTATION.test(name) : isOfCall))
    .flatMap((variable) => linksOfVariable(variable, closure));
  if (!isUsers) return [...variables.map((link) => ({ ...link, isInner: true })), ...fieldsOf(fn)];
  const { prototype } = fn as { prototype?: unknown };
  // A class's source holds its methods.
  const hasMethods = !isClass(fn) && isObject(prototype) && Reflect.ownKeys(prototype).length > 1;
  const related: Link[] = [
    { name: '__proto__', value: classesOf(fn)[1], kind: 'code' },
    { name: 'prototype', value: hasMethods ? prototype : undefined, kind: 'field' },
  ];
  const globals = [...closure.syntax.free]
    .filter(([name]) => !closure.variables.some((variable) => variable.name === name))
    .flatMap(([name, use]) =>
      /^global(This)?$/.test(name)
        ? globalLinks(globalNamesIn(use), use)
        : globalLinks([name].filter(isGlobalData), use),
    );
  return [
    ...variables,
    ...globals,
    ...fieldsOf(fn),
    ...related.filter(({ value }) => value && value !== Function.prototype),
  ];
}

function globalLinks(names: readonly string[], use: Use): Link[] {
  return names.map((name) => {
    const top = `globalThis[${JSON.stringify(name)}]`;
    return { name, value: (globalThis as Fields)[name], kind: 'global', top, use };
  });
}

function linksOfVariable(variable: Variable, { scriptId }: SourceClosure): Link[] {
  const { value, use, inModule } = variable;
  // The bundler makes an arrow's `this` a variable.
  const name = variable.name === 'rddkit$this' ? 'this' : variable.name;
  const top = inModule ? `${scriptId} ${name}` : undefined;
  const own: Link = { name, value, kind: 'variable', top, variable, use };
  if (value === globalThis) return [own, ...globalLinks(globalNamesIn(use), use)];
  if (!isNamespace(value)) return [own];
  const members = use.isWhole ? Object.keys(value) : [...use.members];
  const imports = members.map(
    (member): Link => ({
      name: member,
      value: attempt(() => value[member]),
      kind: 'import',
      top: `${scriptId} ${name}.${member}`,
      variable,
      use,
    }),
  );
  return [own, ...imports];
}

function fieldsOf(holder: object): Link[] {
  const links: Link[] = [];
  const add = (name: unknown, value: unknown): void => {
    if (Object(value) === value)
      links.push({ name: typeof name === 'number' ? name : String(name), value, kind: 'field' });
  };
  const kind = kindOfHolder(holder);
  if (kind === 'bytes') return links;
  if (kind === 'array' || kind === 'set') {
    let at = 0;
    for (const item of holder as unknown[]) add(at++, item);
  } else if (kind === 'map') {
    for (const [key, item] of holder as Map<unknown, unknown>) {
      add('key', key);
      add(Object(key) === key ? 'value' : key, item);
    }
  }
  const isFunction = typeof holder === 'function';
  const isPlainList =
    kind === 'array' && Object.values(holder).length <= (holder as unknown[]).length;
  for (const name of isPlainList ? [] : Reflect.ownKeys(holder)) {
    const field = Object.getOwnPropertyDescriptor(holder, name) as PropertyDescriptor;
    if (isFunction && (BUILT_IN_FIELDS.includes(name) || (!field.enumerable && isClass(holder))))
      continue;
    for (const part of [field.value, field.get, field.set]) add(name, part);
  }
  for (const [name, value] of privateFieldsOf(holder)) add(name, value);
  if (isFunction || isPrototype(holder)) return links;
  for (const store of classOf(holder).stores)
    if (store.map.has(holder)) add(...slotIn(store, holder));
  return links;
}
