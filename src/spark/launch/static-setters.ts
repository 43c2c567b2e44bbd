import type { Node } from 'estree';
import { childrenOf } from '../../closures/syntax.ts';
import { load } from '../../support/load.ts';
import { SET_STATICS } from '../shipping/graph.ts';

/** Gives each class with static private fields a method that sets them, which nothing else could. */
export function addStaticSetters(code: string): string {
  if (!/\bstatic\s+#/.test(code)) return code;
  const options = { ecmaVersion: 'latest', sourceType: 'module', ranges: true } as const;
  const nodes = [load<typeof import('acorn')>('acorn').parse(code, options) as Node];
  const edits: [position: number, text: string][] = [];
  for (const node of nodes) {
    for (const child of childrenOf(node)) nodes.push(child);
    if (node.type !== 'ClassBody') continue;
    const steps = node.body.flatMap((member) =>
      member.type === 'PropertyDefinition' &&
      member.static &&
      member.key.type === 'PrivateIdentifier'
        ? `if (values.has('#${member.key.name}')) this.#${member.key.name} = values.get('#${member.key.name}');`
        : [],
    );
    const method = `; static [Symbol.for('${SET_STATICS}')](values) { ${steps.join(' ')} }`;
    if (steps.length > 0) edits.push([(node.range as number[])[1] - 1, method]);
  }
  return edits
    .sort(([left], [right]) => right - left)
    .reduce((text, [at, method]) => text.slice(0, at) + method + text.slice(at), code);
}
