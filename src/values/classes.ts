import { abandon, isThenable } from './promises.ts';
import { sourceOf, storesHolding, storesUsedBy, type WeakStore } from './weak-stores.ts';

/** Where a class keeps the state of its instances. Worked out once, from the first that is met. */
export interface ClassTraits {
  /** It is, or extends, a class of the engine's or an add-on's, whose slots no code can read. */
  readonly isNative: boolean;
  /** It has code of its own, so it is not just a built-in such as Map. */
  readonly hasCode: boolean;
  /** Its source shows `#private` members, as they are or as a compiler lowers them. */
  readonly declaresPrivate: boolean;
  /** Its code hands `this` to other code, which may file state under it. */
  readonly handsOutThis: boolean;
  readonly stores: readonly WeakStore[];
  /** An object with the same own fields would not be the same value. */
  readonly hidesState: boolean;
  /** It tells its instances apart with `===`, as an enum does, so a copy is not one of them. */
  readonly goesByIdentity: boolean;
}

const NATIVE = /\[native code\]/;
const PRIVATE = /\.\s*#[\p{ID_Start}_$]/u;
const LOWERED_PRIVATE = /__private(Add|Get)|[cC]lass_?[pP]rivate|\.(get|set)\(\s*this\s*[,)]/;
const PRIVATE_NAME = /(\bstatic\s+(?:async\s+|[gs]et\s+)?)?#([\p{ID_Continue}$]+)/gu;
const BARE_THIS = /[(,=[:]\s*this\b(?!\s*[.[?])/;
/** Calls that are known to leave all state in the object, the compilers' helpers among them. */
const HARMLESS_THIS =
  /(Object\.\w+|\.(bind|call|apply)|[cC]lass_?[cC]all_?[cC]heck|__publicField|_define_?[pP]roperty)\d*\)?\(\s*this\b/g;
const HANDLES = /^(Blob|File|Request|Response|\w+Stream|CryptoKey|KeyObject)$/;
const COMPARES_THIS = /\bthis\s*[!=]=|[!=]=\s*this\b(?!\s*[.[?])|switch\s*\(this\)/;
const TWIN_DEPTH = 4;

export function isRootPrototype(prototype: object): boolean {
  return Object.getPrototypeOf(prototype) === null && Object.hasOwn(prototype, 'hasOwnProperty');
}

/** The prototypes that a value inherits from, nearest first, without `Object.prototype`. */
export function linksOf(value: object): object[] {
  const links: object[] = [];
  let link = Object.getPrototypeOf(value);
  for (; link && !isRootPrototype(link); link = Object.getPrototypeOf(link)) links.push(link);
  return links;
}

/** Whether a value is one of Node's that stand for bytes held elsewhere. */
export function isHandle(value: object): boolean {
  return HANDLES.test(Object.prototype.toString.call(value).slice(8, -1));
}

export function showsPrivateState(type: object): boolean {
  return PRIVATE.test(sourceOf(type)) || LOWERED_PRIVATE.test(sourceOf(type));
}

/** A class's own private members, such as a counter or its only instance, hide nothing in an instance. */
function hasPrivateInstances(type: object): boolean {
  if (!showsPrivateState(type)) return false;
  const mentions = [...sourceOf(type).matchAll(PRIVATE_NAME)];
  const statics = mentions.flatMap(([, isStatic, name]) => (isStatic ? name : []));
  return (
    LOWERED_PRIVATE.test(sourceOf(type)) || mentions.some(([, , name]) => !statics.includes(name))
  );
}

export function constructorOf(link: object): object | undefined {
  const type: unknown = Object.getOwnPropertyDescriptor(link, 'constructor')?.value;
  return typeof type === 'function' ? type : undefined;
}

function isNativeLink(link: object): boolean {
  const type = constructorOf(link);
  // Iterators have no constructor of their own, only a tag.
  return type ? NATIVE.test(sourceOf(type)) : Object.hasOwn(link, Symbol.toStringTag);
}

function functionsOf(link: object): object[] {
  return Reflect.ownKeys(link).flatMap((name) => {
    const { value, get } = Object.getOwnPropertyDescriptor(link, name) as PropertyDescriptor;
    return [value, get].filter((fn) => typeof fn === 'function');
  });
}

/** The getters that a value inherits, by name. */
export function gettersOf(value: object): Map<string, () => unknown> {
  const getters = new Map<string, () => unknown>();
  for (const link of linksOf(value)) {
    for (const [name, { get }] of Object.entries(Object.getOwnPropertyDescriptors(link)))
      if (get && !getters.has(name)) getters.set(name, get);
  }
  return getters;
}

/** What a getter or a method without arguments gives, or nothing if it throws. */
export function tryReading(value: object, read: unknown): { readonly value: unknown } | undefined {
  if (typeof read !== 'function') return undefined;
  try {
    const reading: unknown = read.call(value);
    if (isThenable(reading)) abandon(reading);
    return { value: reading };
  } catch {
    return undefined;
  }
}

/** Has the same own fields. It is deep, so that a getter which fills a cache fills the twin's. */
function twinOf(value: object, isOrdinary: (part: object) => boolean, depth: number): object {
  const twin = Array.isArray(value) ? [] : Object.create(Object.getPrototypeOf(value));
  for (const name of Reflect.ownKeys(value)) {
    const field = Object.getOwnPropertyDescriptor(value, name) as PropertyDescriptor;
    const part: unknown = field.value;
    if (depth < TWIN_DEPTH && typeof part === 'object' && part !== null && isOrdinary(part))
      field.value = twinOf(part, isOrdinary, depth + 1);
    Reflect.defineProperty(twin, name, field);
  }
  return twin;
}

/** Whether the original gives a reading that a twin cannot. It is asked only where the twin fails. */
function readsUnlikeTwin(value: object, isOrdinary: (part: object) => boolean): boolean {
  const twin = twinOf(value, isOrdinary, 0);
  const methods = ['toJSON', 'valueOf', 'toString'].map((name) => Reflect.get(value, name));
  return [...gettersOf(value).values(), ...methods].some(
    (read) =>
      tryReading(twin, read)?.value === undefined && tryReading(value, read)?.value !== undefined,
  );
}

export function equalityMethodOf(value: object): ((other: unknown) => unknown) | undefined {
  const { equals, eq } = value as Record<string, unknown>;
  return [equals, eq].find((method) => typeof method === 'function') as undefined;
}

function disownsTwin(value: object, isOrdinary: (part: object) => boolean): boolean {
  const equals = equalityMethodOf(value);
  const [one, other] = [value, twinOf(value, isOrdinary, 0)].map((which) => [
    tryReading(value, () => equals?.call(value, which))?.value,
    tryReading(which, which.toString)?.value,
  ]);
  return one.some((reading, at) => reading !== other[at]);
}

/** `isOrdinary` says which parts keep all their state in fields. It is left out for a built-in's subclass. */
export function examineClass(sample: object, isOrdinary?: (part: object) => boolean): ClassTraits {
  const links = linksOf(sample);
  const written = links.filter((link) => !isNativeLink(link));
  const types = written.flatMap((link) => constructorOf(link) ?? []);
  const declaresPrivate = types.some(showsPrivateState);
  const functions = [...new Set(written.flatMap(functionsOf))];
  const users = functions.filter((fn) => BARE_THIS.test(sourceOf(fn).replace(HARMLESS_THIS, '')));
  // The source of a class holds that of its methods.
  const inClasses = types.map(sourceOf).join();
  const stores = storesUsedBy(
    users.filter((fn) => types.includes(fn) || !inClasses.includes(sourceOf(fn))),
  );
  if (stores.length === 0 && types.length > 0 && Reflect.ownKeys(sample).length === 0)
    stores.push(...storesHolding(sample, types[0]));
  const isNative = written.length < links.length;
  const handsOutThis = users.length > 0;
  const hidesState =
    types.some(hasPrivateInstances) ||
    isHandle(sample) ||
    stores.some(({ map }) => map.has(sample)) ||
    (!!isOrdinary && (isNative || (handsOutThis && readsUnlikeTwin(sample, isOrdinary))));
  const goesByIdentity =
    !hidesState &&
    !!isOrdinary &&
    functions.some((fn) => COMPARES_THIS.test(sourceOf(fn))) &&
    disownsTwin(sample, isOrdinary);
  const hasCode = written.length > 0;
  return { isNative, hasCode, declaresPrivate, handsOutThis, stores, hidesState, goesByIdentity };
}
