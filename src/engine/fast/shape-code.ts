import { isBareList } from '../../values/kinds.ts';
import type { Shape } from './shape.ts';

// Code that takes values of one shape apart into primitives, and puts fresh ones together. Each
// primitive has a cell, and the cells are numbered in the order in which the parts are met.

type Cell = (number: number) => string;

/** A field's name is the only text of the user's in generated code, and only ever as a string literal. */
export const quoted = (name: string): string => JSON.stringify(name);

export const isAnObject = (value: string): string =>
  `(typeof ${value} === 'object' && ${value} !== null)`;

/** Stands in a row for a part that no function will look at. */
export const OMITTED = Object.freeze({});

export function cellCountOf({ kind, parts }: Shape): number {
  const own = kind === 'tuple' || kind === 'record' ? 0 : 1;
  return parts.reduce((count, part) => count + cellCountOf(part), own);
}

function instancesIn(shape: Shape): Shape[] {
  return [...(shape.prototype ? [shape] : []), ...shape.parts.flatMap(instancesIn)];
}

/** What the code for a shape needs in scope. */
export function helpersFor(shape: Shape): Record<string, unknown> {
  return {
    ...Object.fromEntries(
      instancesIn(shape).map(({ type, prototype }) => [`CLASS${type}`, prototype]),
    ),
    PLAIN: Object.prototype,
    DATE: Date.prototype,
    OMITTED,
    isBareList,
  };
}

/** Statements that fill the cells from `row`, or else `break misfit`: wherever `copy` would do more. */
export function takingApart(shape: Shape, cell: Cell): string {
  let [cells, variables] = [0, 0];
  /** The variables that hold objects, no two of which may be the same one. */
  let holders: { readonly value: string; readonly sort: string }[] = [];

  function take(part: Shape, value: string, miss: string, isOfInstance: boolean): string {
    const unless = (condition: string): string => `if (!(${condition})) ${miss};\n`;
    const held = (sort: string): string => {
      const others = holders.filter((other) => other.sort === sort);
      holders.push({ value, sort });
      return others.map((other) => unless(`${value} !== ${other.value}`)).join('');
    };
    const inner = (shapeOfPart: Shape, key: string): string => {
      const own = `v${variables++}`;
      return `${own} = ${value}[${key}]; ${take(shapeOfPart, own, miss, !!part.prototype)}`;
    };
    const isArray = `Array.isArray(${value}) && ${value}.constructor === Array`;
    switch (part.kind) {
      case 'primitive':
        return `${unless(`!${isAnObject(value)}`)} ${isOfInstance ? unless(`typeof ${value} !== 'function'`) : ''} ${cell(cells++)} = ${value};\n`;
      case 'date':
        return `${unless(`${isAnObject(value)} && Object.getPrototypeOf(${value}) === DATE`)}
          ${unless(`Reflect.ownKeys(${value}).length === 0`)} ${held('date')} ${cell(cells++)} = ${value}.getTime();\n`;
      case 'list':
        return `${unless(`${isArray} && isBareList(${value})`)} ${held('array')}
          { const items = ${value}.slice();
            for (let item = 0; item < items.length; item++) ${unless(`!${isAnObject('items[item]')}`)}
            ${cell(cells++)} = items; }\n`;
      case 'tuple':
        return `${unless(`${isArray} && ${value}.length === ${part.parts.length} && Object.values(${value}).length === ${part.parts.length}`)}
          ${part.parts.map((_, at) => unless(`${value}[${at}] !== undefined || ${at} in ${value}`)).join('')}
          ${held('array')} ${part.parts.map((item, at) => inner(item, String(at))).join('')}`;
      case 'record':
        return `${unless(isAnObject(value))} { const names = Object.getOwnPropertyNames(${value}); ${unless(isRecord(part, value))} }
          ${held(`record ${part.names.length}`)} ${part.parts.map((field, at) => inner(field, quoted(part.names[at]))).join('')}`;
      case 'either': {
        const [choice, done, before] = [cell(cells++), `either${variables++}`, holders];
        const all = [...before];
        const options = part.parts.map((option, at) => {
          holders = [...before];
          const code = take(option, value, `break ${done}_${at}`, isOfInstance);
          all.push(...holders.slice(before.length));
          return `${done}_${at}: { ${code} ${choice} = ${at}; break ${done}; }`;
        });
        holders = all;
        return `${done}: { ${options.join('\n')} ${miss}; }\n`;
      }
    }
  }
  const code = take(shape, 'row', 'break misfit', false);
  return `let ${Array.from({ length: variables + 1 }, (_, at) => `v${at}`)}; ${code}`;
}

/** A condition over the object's own `names`. The cheap parts come first, since an `either` may fail them often. */
function isRecord({ names, prototype, type }: Shape, value: string): string {
  return [
    `names.length === ${names.length}`,
    ...names.map((name, at) => `names[${at}] === ${quoted(name)}`),
    `Object.getPrototypeOf(${value}) === ${prototype ? `CLASS${type}` : 'PLAIN'}`,
    `Object.keys(${value}).length === ${names.length}`,
    `Object.getOwnPropertySymbols(${value}).length === 0`,
    // An instance with a getter of its own, or a frozen one, may be one that is not copied.
    ...(prototype ? names : []).map(
      (name) => `Object.getOwnPropertyDescriptor(${value}, ${quoted(name)}).writable`,
    ),
  ].join(' && ');
}

export interface Building {
  /** Declarations that `expression` needs. */
  readonly preamble: string;
  readonly expression: string;
}

/** Makes a fresh value from the cells, without the objects that `isWanted` turns down. */
export function building<Part extends Shape>(
  shape: Part,
  cell: Cell,
  isWanted: (part: Part) => boolean = () => true,
): Building {
  let cells = 0;
  const makers: string[] = [];
  function build(part: Shape): string {
    const { kind, names, prototype, type } = part;
    const own = kind === 'tuple' || kind === 'record' ? '' : cell(cells++);
    const parts = part.parts.map(build);
    if (kind === 'primitive') return own;
    if (!isWanted(part as Part)) return 'OMITTED';
    if (kind === 'date') return `new Date(${own})`;
    if (kind === 'list') return `${own}.slice()`;
    if (kind === 'tuple') return `[${parts}]`;
    if (kind === 'either')
      return `(${parts.map((option, at) => `${own} === ${at} ? ${option} : `).join('')}null)`;
    if (!prototype) return `{${names.map((name, at) => `${quoted(name)}: ${parts[at]}`)}}`;
    const maker = `Maker${makers.length}`;
    const stores = names.map((name, at) => `this[${quoted(name)}] = field${at};`).join(' ');
    makers.push(
      `function ${maker}(${names.map((_, at) => `field${at}`)}) { ${stores} } ${maker}.prototype = CLASS${type}; ${maker}.specimen = new ${maker}();`,
    );
    return `new ${maker}(${parts})`;
  }
  const expression = build(shape);
  return { preamble: makers.join('\n'), expression };
}
