import { type Anatomy, anatomyOf, isError, jsonPrimitiveOf } from './anatomy.ts';
import { classNameOf, classOf, type Field, isObject, kindOf } from './kinds.ts';

const ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
// Controls, line separators, lone surrogates, and the marks that are invisible or reorder text.
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u00a0\u200b\u200e\u200f\u2028-\u202e\u2066-\u2069\ufeff]/gu;
const IDENTIFIER = /^#?[A-Za-z_$][\w$]*$/;
const SYMBOL_NAME = /^\[[\w$.-]*\]$/;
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

/** As `formatFieldName`, for a part of an instance, which may be keyed by a symbol. */
export function formatPartName(name: string): string {
  return SYMBOL_NAME.test(name) ? name : formatFieldName(name);
}

/** The named parts that a reader is shown. An error's name is that of its class, as a rule. */
export function shownPartsOf(value: object, { fields, hidden } = anatomyOf(value)): Field[] {
  const isPlain = ([name, part]: Field): boolean =>
    name === 'name' && isError(value) && (part === classNameOf(value) || part === 'Error');
  return [...fields, ...hidden.filter((field) => !isPlain(field))];
}

/**
 * A value on one line, much as it would be written in code, cut to `maxLength` characters. For
 * reading, an instance that calls itself one value is shown as that, and otherwise by its parts.
 */
export function formatValue(
  value: unknown,
  maxLength = 200,
  purpose: 'reading' | 'code' | 'parts' = 'reading',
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

  function fields(object: object, anatomy: Anatomy): string {
    const nameOf = kindOf(object) === 'object' ? formatFieldName : formatPartName;
    const body = list(
      shownPartsOf(object, anatomy),
      ([name, field]) => `${nameOf(name)}: ${any(field)}`,
    );
    return body ? `{ ${body} }` : '{}';
  }

  function composite(object: object): string {
    const kind = kindOf(object);
    const anatomy = anatomyOf(object);
    if (kind === 'object') return fields(object, anatomy);
    const name = escapeControls(classNameOf(object));
    const { atom, items = [], fields: own, hidden } = anatomy;
    const rest = own.length + hidden.length > 0 ? ` ${fields(object, anatomy)}` : '';
    switch (kind) {
      case 'array':
        return `${classOf(object).hasCode ? `${name} ` : ''}[${list(items, any)}]${rest}`;
      case 'date':
        return `new ${name}(${any(new Date(atom as number).toJSON() ?? Number.NaN)})${rest}`;
      case 'map':
      case 'set':
        return `new ${name}([${list(items, any)}])${rest}`;
      case 'regexp':
        return escapeControls(atom as string) + rest;
      case 'bytes':
        return `${name}.from([${list(items, any)}])${rest}`;
      default:
        return instance(object, anatomy, name, rest);
    }
  }

  function instance(object: object, anatomy: Anatomy, name: string, rest: string): string {
    const { atom, items, hidden, isUnreadable } = anatomy;
    // An RDD or a context leads to the whole engine.
    if (Symbol.for('rddkit.handle') in object) return `[${name}]`;
    if (isUnreadable) return `${name} {…}`;
    if (atom !== undefined) return `${name}(${any(atom)})${rest}`;
    if (items) return `${name}([${list(items, any)}])${rest}`;
    const json = purpose === 'reading' ? jsonPrimitiveOf(object) : undefined;
    if (json !== undefined) return `${name}(${any(json)})`;
    return purpose === 'code' && kindOf(object) === 'instance' && hidden.length === 0
      ? `Object.assign(Object.create(${name}.prototype),${rest || ' {}'})`
      : `${name}${rest || ' {}'}`;
  }

  function any(item: unknown): string {
    if (purpose === 'code' && Object.is(item, -0)) return '-0';
    if (!isObject(item)) return formatPrimitive(item, maxLength);
    if (ancestors.includes(item)) return '[Circular]';
    if (ancestors.length >= MAX_DEPTH) return '…';
    ancestors.push(item);
    const text = describeMatcher(item) ?? describeGenerator(item) ?? composite(item);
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

/** Names a schema or a fast-check arbitrary, whose insides mean nothing to a reader. */
function describeGenerator(value: object): string | undefined {
  const known = value as {
    _zod?: { def?: { type?: unknown } };
    '~standard'?: { validate?: unknown };
  };
  if ('~standard' in value && typeof known['~standard']?.validate === 'function') {
    const type = known._zod?.def?.type;
    return typeof type === 'string' ? `[zod ${escapeControls(type)} schema]` : '[schema]';
  }
  return 'canShrinkWithoutContext' in value && 'generate' in value
    ? '[fast-check arbitrary]'
    : undefined;
}

/** Words a runner's asymmetric matcher, such as `expect.any(Number)`. */
function describeMatcher(value: object): string | undefined {
  const matcher = value as { asymmetricMatch?: unknown; toAsymmetricMatcher?(): string };
  if (typeof matcher.asymmetricMatch !== 'function') return undefined;
  if (matcher.toAsymmetricMatcher) return escapeControls(matcher.toAsymmetricMatcher());
  return 'sample' in value ? `${String(value)}(${formatValue(value.sample)})` : String(value);
}
