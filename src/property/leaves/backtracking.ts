import type { AST } from '@eslint-community/regexpp';
import { patternOf } from './patterns.ts';

// A match cannot be interrupted, and with nested quantifiers a near miss of 40 characters takes
// days. So the match is first acted out here, as the engine would make it, with its steps counted.

const MOST_STEPS = 30_000;
const STEPS_PER_CHARACTER = 20;
/** Texts too short to take the engine more steps than this are not acted out. */
const HARMLESS_STEPS = 1e7;
const HARMLESS_IF_NESTED = 10;

type Next = (at: number) => boolean;

class TooSlow extends Error {}

function partsOf(node: AST.Node): readonly AST.Node[] {
  if ('alternatives' in node) return node.alternatives;
  if (node.type === 'Alternative') return node.elements;
  return node.type === 'Quantifier' ? [node.element] : [];
}

function descendantsOf(node: AST.Node): AST.Node[] {
  return partsOf(node).flatMap((part) => [part, ...descendantsOf(part)]);
}

function harmlessLength(pattern: AST.Pattern): number {
  const isChoice = (node: AST.Node): boolean =>
    node.type === 'Quantifier'
      ? node.max > node.min
      : 'alternatives' in node && node.alternatives.length > 1;
  const loops = descendantsOf(pattern).filter((node) => node.type === 'Quantifier' && node.max > 4);
  if (loops.some((loop) => descendantsOf(loop).some(isChoice))) return HARMLESS_IF_NESTED;
  const degree = loops.filter(isChoice).length + Number(!pattern.raw.startsWith('^'));
  return degree < 2 ? Number.POSITIVE_INFINITY : HARMLESS_STEPS ** (1 / degree);
}

/** Tells the texts on which one pattern would backtrack for too long. */
export class Backtracking {
  readonly #pattern: AST.Pattern;
  readonly #flags: string;
  readonly #harmless: number;
  readonly #atoms = new Map<AST.Node, RegExp>();
  readonly #groups = new Map<AST.Node, string | undefined>();
  #text = '';
  #left = 0;

  constructor(expression: RegExp) {
    this.#pattern = patternOf(expression).syntax;
    this.#flags = `${expression.flags.replace(/[dgy]/g, '')}y`;
    this.#harmless = harmlessLength(this.#pattern);
  }

  get isPossible(): boolean {
    return Number.isFinite(this.#harmless);
  }

  stallsOn(text: string): boolean {
    if (text.length <= this.#harmless) return false;
    this.#text = text;
    this.#left = MOST_STEPS + STEPS_PER_CHARACTER * text.length;
    this.#groups.clear();
    try {
      for (let at = 0; at <= text.length; at++)
        if (this.#match(this.#pattern, at, () => true)) break;
      return false;
    } catch (error) {
      // A RangeError is the end of the stack.
      if (error instanceof TooSlow || (error as Error).name === 'RangeError') return true;
      throw error;
    }
  }

  #match(node: AST.Node, at: number, next: Next): boolean {
    if (--this.#left < 0) throw new TooSlow();
    const either = (then: Next): boolean => partsOf(node).some((one) => this.#match(one, at, then));
    switch (node.type) {
      case 'Pattern':
      case 'Group':
        return either(next);
      case 'CapturingGroup':
        return either((end) => {
          const before = this.#groups.get(node);
          this.#groups.set(node, this.#text.slice(at, end));
          if (next(end)) return true;
          this.#groups.set(node, before);
          return false;
        });
      case 'Backreference': {
        const known = [node.resolved].flat().map((group) => this.#groups.get(group) ?? '');
        return this.#text.startsWith(known.join(''), at) && next(at + known.join('').length);
      }
      case 'Alternative':
        return this.#sequence(node.elements, 0, at, next);
      case 'Quantifier':
        return this.#repeat(node, 0, at, next);
      default: {
        if (node.type === 'Assertion' && node.kind === 'lookahead')
          return either(() => true) !== node.negate && next(at);
        const end = this.#endOf(node, at);
        return end >= 0 && next(end);
      }
    }
  }

  #sequence(nodes: readonly AST.Node[], index: number, at: number, next: Next): boolean {
    if (index === nodes.length) return next(at);
    return this.#match(nodes[index], at, (end) => this.#sequence(nodes, index + 1, end, next));
  }

  #repeat(node: AST.Quantifier, count: number, at: number, next: Next): boolean {
    const { element, min, max, greedy } = node;
    if (element.type.startsWith('Character')) return this.#run(node, at, next);
    const more = (): boolean =>
      count < max &&
      this.#match(
        element,
        at,
        (end) => (end > at || count < min) && this.#repeat(node, count + 1, end, next),
      );
    if (count < min) return more();
    return greedy ? more() || next(at) : next(at) || more();
  }

  /** Single characters repeat without recursion, since a text may have 100,000. */
  #run({ element, min, max, greedy }: AST.Quantifier, at: number, next: Next): boolean {
    const ends: number[] = [];
    for (let end = at; end >= 0 && ends.length <= max; end = this.#endOf(element, end))
      ends.push(end);
    this.#left -= ends.length;
    return (greedy ? ends.slice(min).reverse() : ends.slice(min)).some((end) => next(end));
  }

  /** The engine itself matches a character or an assertion. */
  #endOf(node: AST.Node, at: number): number {
    // A lookbehind may refer to a group outside it, and then cannot stand alone.
    const source = node.type === 'Assertion' && /\\[1-9k]/.test(node.raw) ? '' : node.raw;
    const atom = this.#atoms.get(node) ?? new RegExp(source, this.#flags);
    this.#atoms.set(node, atom);
    atom.lastIndex = at;
    return atom.test(this.#text) ? atom.lastIndex : -1;
  }
}

const known = new WeakMap<RegExp, Backtracking>();

export function backtrackingOf(expression: RegExp): Backtracking {
  if (!known.has(expression)) known.set(expression, new Backtracking(expression));
  return known.get(expression) as Backtracking;
}
