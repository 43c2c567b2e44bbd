import type { AST } from '@eslint-community/regexpp';
import { loadInstalled } from '../../support/load.ts';
import type { Dice } from '../draw/dice.ts';

const ASCII = [
  ...'abcdefghijklmnopqrstuvwxyz0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ _-.!"#$%&\'()*+,/:;<=>?@[\\]^`{|}~',
];
const RARE = [...'\t\n\r\u00a0éÉßñøİяЯαΩאع٣日あア한ก\u0301€😀'];

interface Writing {
  readonly dice: Dice;
  /** How often a character is one of the first, last or rarest that its class has. */
  readonly oddness: number;
  readonly groups: Map<AST.Node, string>;
}

/** A part of a pattern, which writes text of a length between `min` and `max`, or of any. */
interface Part {
  readonly min: number;
  readonly max: number;
  write(length: number | undefined, writing: Writing): string;
}

const EMPTY: Part = { min: 0, max: 0, write: () => '' };

/** Shares a length out among parts, each within its bounds. */
function share(parts: readonly Part[], length: number, dice: Dice): number[] {
  const lengths = parts.map(({ min }) => min);
  let left = length - lengths.reduce((sum, min) => sum + min, 0);
  const first = dice.nextInt(0, parts.length - 1);
  for (let turn = 0; turn < 2 * parts.length && left > 0; turn++) {
    const at = (first + turn) % parts.length;
    const room = Math.min(left, parts[at].max - lengths[at]);
    const extra = turn < parts.length ? dice.nextInt(0, room) : room;
    lengths[at] += extra;
    left -= extra;
  }
  return lengths;
}

function writeAll(parts: readonly Part[], length: number | undefined, writing: Writing): string {
  const lengths = length === undefined ? undefined : share(parts, length, writing.dice);
  let text = '';
  for (let at = 0; at < parts.length; at++) text += parts[at].write(lengths?.[at], writing);
  return text;
}

function sequence(parts: readonly Part[]): Part {
  return {
    min: parts.reduce((sum, { min }) => sum + min, 0),
    max: parts.reduce((sum, { max }) => sum + max, 0),
    write: (length, writing) => writeAll(parts, length, writing),
  };
}

function either(options: readonly Part[]): Part {
  if (options.length === 1) return options[0];
  const parts = options.toSorted((left, right) => left.min - right.min);
  return {
    min: Math.min(...parts.map(({ min }) => min)),
    max: Math.max(...parts.map(({ max }) => max)),
    write(length, writing) {
      const fit =
        length === undefined
          ? parts
          : parts.filter(({ min, max }) => length >= min && length <= max);
      return writing.dice.pick(fit.length > 0 ? fit : parts).write(length, writing);
    },
  };
}

function repeated(part: Part, min: number, max: number): Part {
  if (part.max === 0 || max === 0) return EMPTY;
  const countFor = (length: number | undefined, { dice, oddness }: Writing): number => {
    if (length === undefined) {
      if (max <= 256 && dice.chance(oddness / 2)) return max;
      return dice.nextInt(min, Math.min(max, min + (part.max > 1 ? 2 : 7)));
    }
    const fewest = Math.min(max, Math.max(min, Math.sign(length), Math.ceil(length / part.max)));
    const most = Math.min(max, fewest + 8, Math.floor(length / Math.max(1, part.min)));
    return dice.nextInt(fewest, Math.max(fewest, most));
  };
  return {
    min: min * part.min,
    max: max * part.max,
    write: (length, writing) =>
      writeAll(new Array(countFor(length, writing)).fill(part), length, writing),
  };
}

function namedIn(node: AST.Node): string[] {
  if (node.type === 'Character') return [String.fromCodePoint(node.value)];
  if (node.type === 'CharacterClassRange') {
    const [first, last] = [node.min.value, node.max.value];
    return [first, (first + last) >> 1, last].map((code) => String.fromCodePoint(code));
  }
  return node.type === 'CharacterClass' ? node.elements.flatMap(namedIn) : [];
}

/** The engine itself says which characters a class has, so flags and properties need no code here. */
function oneCharacter(node: AST.Node, flags: string): Part {
  const test = new RegExp(`^${node.raw}$`, flags);
  const members = (all: readonly string[]): string[] =>
    all.filter((one) => test.test(one) && !/\p{Surrogate}/u.test(one));
  const [common, rare] = [members(ASCII), members([...namedIn(node), ...RARE])];
  for (let code = 0x80; code < 0x20000 && common.length + rare.length === 0; code += 8)
    rare.push(...members([String.fromCodePoint(code)]));
  // The first is the plainest, which among hexadecimal digits is 0.
  if (!common.includes('z'))
    common.sort((left, right) => Number(right === '0') - Number(left === '0'));
  const usual = common.length > 0 ? common : rare;
  const odd = [...rare, ...usual.slice(0, 1), ...usual.slice(-1)];
  return {
    min: 1,
    max: 1,
    write: (_, { dice, oddness }) => dice.pick(dice.chance(oddness) ? odd : usual) ?? '',
  };
}

function partOf(node: AST.Node, flags: string): Part {
  const all = (nodes: readonly AST.Node[]): Part[] => nodes.map((one) => partOf(one, flags));
  switch (node.type) {
    case 'Pattern':
    case 'Group':
      return either(all(node.alternatives));
    case 'CapturingGroup': {
      const inner = either(all(node.alternatives));
      const write: Part['write'] = (length, writing) =>
        writing.groups.set(node, inner.write(length, writing)).get(node) as string;
      return { ...inner, write };
    }
    case 'Backreference': {
      const groups = [node.resolved].flat();
      const write: Part['write'] = (_, writing) =>
        groups.map((group) => writing.groups.get(group) ?? '').join('');
      return { min: 0, max: Number.POSITIVE_INFINITY, write };
    }
    case 'Alternative':
      return sequence(all(node.elements));
    case 'Quantifier':
      return repeated(partOf(node.element, flags), node.min, node.max);
    case 'Assertion':
      return EMPTY;
    case 'Character': {
      const plain = String.fromCodePoint(node.value);
      const write: Part['write'] = (_, { dice, oddness }) =>
        flags.includes('i') && dice.chance(oddness) ? plain.toUpperCase() : plain;
      return { min: 1, max: 1, write };
    }
    default:
      return oneCharacter(node, flags);
  }
}

/** Writes text for a regular expression. Lookarounds are passed over, so the text may not match. */
export class Pattern {
  readonly syntax: AST.Pattern;
  readonly isOpenAtStart: boolean;
  readonly isOpenAtEnd: boolean;
  readonly #root: Part;

  constructor({ source, flags }: RegExp) {
    const { parseRegExpLiteral } = loadInstalled<typeof import('@eslint-community/regexpp')>(
      '@eslint-community/regexpp',
    );
    const { pattern } = parseRegExpLiteral(`/${source}/${flags}`);
    const lacks = (kind: string): boolean =>
      !pattern.alternatives.some(function has({ elements }): boolean {
        return elements.some((one) =>
          one.type === 'Assertion'
            ? one.kind === kind
            : 'alternatives' in one && one.alternatives.some(has),
        );
      });
    this.syntax = pattern;
    this.isOpenAtStart = lacks('start');
    this.isOpenAtEnd = lacks('end');
    this.#root = partOf(pattern, flags.replace(/[dgmy]/g, ''));
  }

  get min(): number {
    return this.#root.min;
  }

  get max(): number {
    return this.#root.max;
  }

  /** Text of this length, or as near to it as the pattern goes. */
  write(dice: Dice, oddness = 0, length?: number): string {
    const within = length === undefined ? length : Math.min(Math.max(length, this.min), this.max);
    return this.#root.write(within, { dice, oddness, groups: new Map() });
  }
}

const MOST_KEPT = 500;
const compiled = new Map<string, Pattern>();

export function patternOf(expression: RegExp): Pattern {
  const text = String(expression);
  if (compiled.size === MOST_KEPT) compiled.clear();
  if (!compiled.has(text)) compiled.set(text, new Pattern(expression));
  return compiled.get(text) as Pattern;
}
