import type { CapturedState } from '../closures/captured-state.ts';
import { sourceOfScript } from '../values/inspector.ts';

// A formatter keeps the zone in which it was made. An executor makes its own as it loads the module.

const METHODS = ['format', 'formatToParts', 'formatRange'] as const;
/** A locale and options that are written out, and so can be seen to name no zone. */
const MADE =
  /([\w$]+)\s*=\s*(?:new\s+)?Intl\.DateTimeFormat\((?:[^,()]*(?:,\s*\{((?:\s*\w+\s*:[^,{}()]+,?)*)\s*\})?)\)/g;

const zonelessByScript = new Map<string, Set<string>>();

function zonelessNamesIn(scriptId: string): Set<string> {
  if (!zonelessByScript.has(scriptId)) {
    const made = [...sourceOfScript(scriptId).matchAll(MADE)];
    const names = made.flatMap(([, name, options = '']) =>
      /\btimeZone\b/.test(options) ? [] : name,
    );
    zonelessByScript.set(scriptId, new Set(names));
  }
  return zonelessByScript.get(scriptId) as Set<string>;
}

/** The formatters at the top of a module that tasks use, and that were given no time zone. */
export function zonelessFormatsIn({ variablesOf, code }: CapturedState): Intl.DateTimeFormat[] {
  return [...variablesOf.keys()].flatMap((fn) => {
    const closure = code.closureOf(fn);
    if (closure.kind !== 'source') return [];
    return closure.variables.flatMap(({ name, value, inModule }) =>
      inModule &&
      value instanceof Intl.DateTimeFormat &&
      zonelessNamesIn(closure.scriptId).has(name)
        ? value
        : [],
    );
  });
}

/** Has a formatter act as if it had been made in a zone, until the function that this gives is called. */
export function moveFormat(format: Intl.DateTimeFormat, timeZone: string): () => void {
  const { locale, ...options } = format.resolvedOptions();
  const moved = new Intl.DateTimeFormat(locale, {
    ...options,
    timeZone,
  } as Intl.DateTimeFormatOptions);
  for (const name of METHODS)
    Reflect.defineProperty(format, name, { value: moved[name].bind(moved), configurable: true });
  return () => {
    for (const name of METHODS) Reflect.deleteProperty(format, name);
  };
}
