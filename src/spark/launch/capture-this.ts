import { childrenOf } from '../../closures/tree.ts';
import type { Edit, Placed } from './rewrite.ts';

interface Surroundings {
  /** The outermost arrow function since `this` was last bound. */
  readonly arrow?: Placed;
  /** Before this position, `this` does not exist yet: a constructor has still to call `super`. */
  readonly thisFrom: number;
}

const BINDS_THIS = /^(FunctionExpression|FunctionDeclaration|PropertyDefinition|StaticBlock)$/;
const NAME = 'rddkit$this';

/**
 * Makes arrow functions capture `this` as an ordinary variable, which can be read and shipped.
 * esbuild's own lowering breaks class fields and derived constructors.
 */
export function capturingThis(tree: Placed, code: string): Edit[] {
  const edits: Edit[] = [];
  const wrapped = new Set<Placed>();
  const pending: [Placed, Surroundings][] = [[tree, { thisFrom: 0 }]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    let [node, around] = next;
    const { arrow, thisFrom } = around;
    if (node.type === 'ThisExpression' && arrow && arrow.start >= thisFrom) {
      edits.push([node.start, node.end, NAME]);
      if (!wrapped.has(arrow))
        edits.push([arrow.start, arrow.start, `((${NAME}) => `], [arrow.end, arrow.end, ')(this)']);
      wrapped.add(arrow);
    }
    if (BINDS_THIS.test(node.type)) around = { thisFrom: endOfSuperCall(node, code) };
    else if (node.type === 'ArrowFunctionExpression') around = { arrow: arrow ?? node, thisFrom };
    for (const child of childrenOf(node)) {
      const mention = code.indexOf('this', child.start);
      if (mention >= 0 && mention < child.end) pending.push([child, around]);
    }
  }
  return edits;
}

function endOfSuperCall(node: Placed, code: string): number {
  if (node.type !== 'FunctionExpression') return 0;
  return (
    (node.body.body as Placed[]).findLast(({ start, end }) =>
      code.slice(start, end).includes('super('),
    )?.end ?? 0
  );
}
