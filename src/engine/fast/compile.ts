const MOST_COMPILED = 500;
const compiled = new Map<string, unknown>();
let serial = 0;
let isAllowed: boolean | undefined;

/** False under `--disallow-code-generation-from-strings`. */
export function canCompile(): boolean {
  try {
    isAllowed ??= new Function('return true')();
  } catch {
    isAllowed = false;
  }
  return isAllowed as boolean;
}

/**
 * What `code` returns, made once for each `use`. V8 tunes a function to what it has
 * seen, so each use gets its own. `code` must hold no user text: that goes in as arguments.
 */
export function compile<Made>(
  use: string,
  code: () => string,
  helpers: Readonly<Record<string, unknown>>,
): Made {
  if (!compiled.has(use)) {
    if (compiled.size === MOST_COMPILED) compiled.clear();
    // Without the serial number, V8 would hand back the function it made for the same text.
    const make = new Function(...Object.keys(helpers), `'use strict'; ${code()} // ${serial++}`);
    compiled.set(use, make(...Object.values(helpers)));
  }
  return compiled.get(use) as Made;
}
