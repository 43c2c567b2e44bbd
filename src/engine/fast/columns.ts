import { copy, copyRows } from '../../values/copy.ts';
import { isBareList, isObject } from '../../values/kinds.ts';
import { compile } from './compile.ts';
import { LARGEST_CHUNK } from './spool.ts';

// Rows of one shape are stored as a column for each field. That is a copy which the garbage collector
// need not trace, and from which fresh rows are made as fast as literals. It is only a short cut for
// trees of ordinary arrays, objects and Dates: any other row goes to `copy`.

const MOST_COLUMNS = 48;
const MOST_ITEMS = 8;
const MAX_DEPTH = 3;

/** Code that takes a row apart and puts it together. Field names are in `names`, never in the code. */
class Shape {
  readonly names: string[] = [];
  readonly statements: string[] = [];
  readonly makers: string[] = [];
  readonly leaves: string[] = [];
  readonly build: string;
  readonly #types: string[] = [];
  /** The variables that hold objects, no two of which may be the same one. */
  readonly #holders: { readonly variable: string; readonly sort: string }[] = [];
  #variables = 0;
  /** False where the sample itself has a part that only `copy` can handle. */
  fitsSample = true;

  constructor(sample: unknown) {
    this.build = this.#describe(sample, 'row', 0);
  }

  get use(): string {
    return `${this.build} ${this.#types} ${JSON.stringify(this.names)}`;
  }

  get helpers(): Record<string, unknown> {
    const names = Object.fromEntries(this.names.map((name, at) => [`n${at}`, name]));
    const { getOwnPropertySymbols: symbolsOf, getOwnPropertyNames: namesOf } = Object;
    const prototypes = { PLAIN: Object.prototype, DATE: Date.prototype };
    return { ...names, ...prototypes, copy, isBareList, symbolsOf, namesOf };
  }

  #hold(variable: string, sort: string): void {
    for (const other of this.#holders)
      if (other.sort === sort)
        this.statements.push(`if (${variable} === ${other.variable}) break other;`);
    this.#holders.push({ variable, sort });
  }

  #describe(value: unknown, variable: string, depth: number): string {
    const room = depth < MAX_DEPTH ? MOST_COLUMNS - this.leaves.length : -1;
    const part = (inner: unknown, access: string): string => {
      const own = `v${this.#variables++}`;
      this.statements.push(`const ${own} = ${variable}[${access}];`);
      return this.#describe(inner, own, depth + 1);
    };
    if (
      Array.isArray(value) &&
      value.constructor === Array &&
      value.length <= Math.min(room, MOST_ITEMS)
    ) {
      this.statements.push(
        `if (!Array.isArray(${variable}) || ${variable}.length !== ${value.length} || ${variable}.constructor !== Array || !isBareList(${variable})) break other;`,
      );
      this.#hold(variable, `array ${value.length}`);
      return `[${Array.from(value, (item, at) => part(item, String(at)))}]`;
    }
    if (
      isObject(value) &&
      Object.getPrototypeOf(value) === Object.prototype &&
      Object.keys(value).length <= room &&
      !Object.keys(value).some((name) => name in Object.prototype)
    ) {
      const fields = Object.entries(value).map(([name, field]) => ({
        name: `n${this.names.push(name) - 1}`,
        field,
      }));
      const isNext =
        fields.map(({ name }, at) => `(count === ${at} && name === ${name})`).join(' || ') ||
        'false';
      this.statements.push(`if (typeof ${variable} !== 'object' || ${variable} === null) break other;
        { let count = 0; for (const name in ${variable}) { if (!(${isNext})) break other; count++; }
          if (count !== ${fields.length} || Object.getPrototypeOf(${variable}) !== PLAIN || symbolsOf(${variable}).length > 0 || namesOf(${variable}).length !== count) break other; }`);
      this.#hold(variable, `object ${fields.length}`);
      // V8 does not reliably speed up a literal with computed names, but it does these assignments.
      const names = fields.map(({ name }) => name);
      const maker = `make${this.makers.length}`;
      const stores = names.map((name) => `made[${name}] = ${name}Value;`).join(' ');
      this.makers.push(
        `const ${maker} = (${names.map((name) => `${name}Value`)}) => { const made = {}; ${stores} return made; };`,
      );
      return `${maker}(${fields.map(({ name, field }) => part(field, name))})`;
    }
    this.#types.push(typeof value);
    if (isObject(value) && Object.getPrototypeOf(value) === Date.prototype) {
      this.statements.push(`if (typeof ${variable} !== 'object' || ${variable} === null || Object.getPrototypeOf(${variable}) !== DATE) break other;
        for (const _ in ${variable}) break other;
        const ${variable}Time = ${variable}.getTime();`);
      this.#hold(variable, 'date');
      return `new Date(@${this.leaves.push(`${variable}Time`) - 1})`;
    }
    this.fitsSample &&= !isObject(value);
    this.statements.push(
      `if (typeof ${variable} === 'object' && ${variable} !== null) break other;`,
    );
    return `@${this.leaves.push(variable) - 1}`;
  }
}

/** A copy function that is fast for values shaped like the sample, and right for all others. */
export function copierFor(sample: unknown): (value: unknown) => unknown {
  const shape = new Shape(sample);
  if (!shape.fitsSample) return copy;
  const code = (): string => `${shape.makers.join('\n')} return (row) => {
    other: { ${shape.statements.join('\n')} return ${shape.build.replace(/@(\d+)/g, (_, at) => shape.leaves[at])}; }
    return copy(row);
  }`;
  return compile(`copy ${shape.use}`, code, shape.helpers);
}

/** Fresh copies of the stored rows in a range. */
export type Stored = (start: number, end: number) => unknown[];

function inColumns(
  shape: Shape,
  rows: readonly unknown[],
  start: number,
  end: number,
): Stored | undefined {
  if (!shape.fitsSample) return undefined;
  const names = shape.leaves.map((_, at) => `c${at}`);
  const code = (): string => `${shape.makers.join('\n')}
    const join = ([${names}], from, to) => {
      const made = new Array(to - from);
      for (let at = from; at < to; at++) made[at - from] = ${shape.build.replace(/@(\d+)/g, 'c$1[at]')};
      return made;
    };
    const stored = (columns) => (from, to) => join(columns, from, to);
    return (rows, start, end) => {
      ${names.map((column) => `const ${column} = new Array(end - start);`).join('\n')}
      other: {
        for (let at = 0; at < end - start; at++) {
          const row = rows[start + at];
          ${shape.statements.join('\n')}
          ${shape.leaves.map((leaf, column) => `c${column}[at] = ${leaf};`).join('\n')}
        }
        return stored([${names}]);
      }
    }`;
  return compile<(...args: unknown[]) => Stored | undefined>(
    `store ${shape.use}`,
    code,
    shape.helpers,
  )(rows, start, end);
}

/** Each type has a function of its own, or V8 would turn arrays of numbers into arrays of anything. */
function arePrimitives(rows: readonly unknown[]): boolean {
  const code = (): string => `return (rows) => {
    for (let at = 0; at < rows.length; at++) if (typeof rows[at] === 'object' && rows[at] !== null) return false;
    return true;
  }`;
  const type = Number.isInteger(rows[0]) ? 'integer' : typeof rows[0];
  return compile<typeof arePrimitives>(`primitives ${type}`, code, {})(rows);
}

function store(rows: readonly unknown[], start: number, end: number): Stored {
  const stored = isObject(rows[start]) && inColumns(new Shape(rows[start]), rows, start, end);
  if (stored) return stored;
  const own = rows.slice(start, end);
  if (arePrimitives(own)) return (from, to) => own.slice(from, to);
  const copies = copyRows(own);
  return (from, to) => copyRows(copies.slice(from, to));
}

/** A copy of some rows. A row of another shape costs only its own chunk the speed. */
export function storeRows(rows: readonly unknown[]): Stored {
  const chunks: Stored[] = [];
  for (let start = 0; start < rows.length; start += LARGEST_CHUNK)
    chunks.push(store(rows, start, Math.min(start + LARGEST_CHUNK, rows.length)));
  return (start, end) => {
    let found: unknown[] = [];
    for (let at = start; at < end; ) {
      const offset = at % LARGEST_CHUNK;
      const part = chunks[Math.floor(at / LARGEST_CHUNK)](
        offset,
        Math.min(offset + end - at, LARGEST_CHUNK),
      );
      found = at === start ? part : found.concat(part);
      at += part.length;
    }
    return found;
  };
}
