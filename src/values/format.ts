import { bytesOf, classNameOf, isObject, kindOf } from './kinds.ts';
import { stateOf } from './state.ts';

const ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
// Controls, line separators, lone surrogates, and the marks that are invisible or reorder text.
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u00a0\u200b\u200e\u200f\u2028-\u202e\u2066-\u2069\ufeff]/gu;
const IDENTIFIER = /^#?[A-Za-z_$][\w$]*$/;
const MAX_DEPTH = 200;

/** Makes text safe to print on one line of a terminal. */
export function escapeControls(text: string): string {
  return text.replace(
    UNPRINTABLE,
    (mark) => ESCAPES[mark] ?? `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function quote(text: string): string {
  return `'${escapeControls(text.replace(/['\\]/g, '\\$&'))}'`;
}

export function formatFieldName(name: string): string {
  return IDENTIFIER.test(name) ? name : quote(name);
}

/** A value on one line, much as it would be written in code, cut to `maxLength` characters. */
export function formatValue(
  value: unknown,
  maxLength = 200,
  purpose: 'reading' | 'code' = 'reading',
): string {
  const ancestors: object[] = [];
  // Stops the walk once enough is written, so that a huge row costs no more than a small one.
  let room = maxLength;

  function list<T>(items: Iterable<T>, formatItem: (item: T) => string): string {
    const parts: string[] = [];
    for (const item of items) {
      if (room < 0) break;
      room--;
      parts.push(formatItem(item));
    }
    return parts.join(', ');
  }

  function fields(object: object): string {
    const body = list(
      stateOf(object),
      ([name, field]) => `${formatFieldName(name)}: ${any(field)}`,
    );
    return body ? `{ ${body} }` : '{}';
  }

  function composite(object: object): string {
    switch (kindOf(object)) {
      case 'array':
        return `[${list(object as unknown[], any)}]`;
      case 'date':
        return `new Date(${any((object as Date).toJSON() ?? Number.NaN)})`;
      case 'map':
        return `new Map([${list(object as Map<unknown, unknown>, any)}])`;
      case 'set':
        return `new Set([${list(object as Set<unknown>, any)}])`;
      case 'regexp':
        return escapeControls(String(object));
      case 'bytes': {
        const items = Symbol.iterator in object ? (object as Uint8Array) : bytesOf(object);
        return `${classNameOf(object)}.from([${list(items, any)}])`;
      }
      case 'object':
        return fields(object);
      default:
        return purpose === 'code' && kindOf(object) === 'instance'
          ? `Object.assign(Object.create(${classNameOf(object)}.prototype), ${fields(object)})`
          : `${classNameOf(object)} ${fields(object)}`;
    }
  }

  function any(item: unknown): string {
    if (purpose === 'code' && Object.is(item, -0)) return '-0';
    if (!isObject(item)) return formatPrimitive(item, maxLength);
    if (ancestors.includes(item)) return '[Circular]';
    if (ancestors.length >= MAX_DEPTH) return '…';
    ancestors.push(item);
    const text = describeMatcher(item) ?? composite(item);
    ancestors.pop();
    return text;
  }

  const text = any(value);
  return text.length > maxLength ? `${text.slice(0, maxLength - 1)}…` : text;
}

function formatPrimitive(value: unknown, maxLength: number): string {
  switch (typeof value) {
    case 'string':
      return quote(value.slice(0, maxLength));
    case 'bigint':
      return `${value}n`;
    case 'function':
      return `[Function ${escapeControls(value.name) || 'anonymous'}]`;
    default:
      return escapeControls(String(value));
  }
}

/** Words a runner's asymmetric matcher, such as `expect.any(Number)`. */
function describeMatcher(value: object): string | undefined {
  const matcher = value as { asymmetricMatch?: unknown; toAsymmetricMatcher?(): string };
  if (typeof matcher.asymmetricMatch !== 'function') return undefined;
  if (matcher.toAsymmetricMatcher) return escapeControls(matcher.toAsymmetricMatcher());
  return 'sample' in value ? `${String(value)}(${formatValue(value.sample)})` : String(value);
}
