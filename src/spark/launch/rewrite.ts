import { resolve, sep } from 'node:path';
import type { Comment } from 'acorn';
import type { Node, Program } from 'estree';
import { load } from '../../support/load.ts';
import { capturingThis } from './capture-this.ts';
import { namesIn, notingChanges } from './configuring.ts';
import { openingClasses, openingModule } from './openings.ts';

export type Placed<Type = Node> = Type & { readonly start: number; readonly end: number };

export type Edit = readonly [start: number, end: number, text: string];

/** Makes the state in a bundle's code reachable for shipping. Lines stay where they are. */
export function rewriteBundle(code: string, rddkitFolder: string): string {
  const comments: Comment[] = [];
  const tree = load<typeof import('acorn')>('acorn').parse(code, {
    ecmaVersion: 'latest',
    sourceType: 'module',
    onComment: comments,
  }) as unknown as Placed<Program>;
  // esbuild names each file in a comment above its code.
  const files = comments.filter(
    ({ start, value }) => code[start - 1] === '\n' && /^ \S.*\.\w+$/.test(value),
  );
  const ofPackages = new Set<string>();
  const edits = (tree.body as Placed[])
    .flatMap((statement, at) => {
      const file = files.findLast(({ end }) => end < statement.start)?.value.trim();
      if (!file || resolve(file).startsWith(rddkitFolder + sep)) return [];
      const mayHavePrivates = code.slice(statement.start, statement.end).includes('.#');
      const isPackage = file.includes('node_modules/');
      for (const name of isPackage ? namesIn(statement) : []) ofPackages.add(name);
      return [
        ...(isPackage
          ? []
          : [...openingModule(statement, at), ...notingChanges(statement, ofPackages)]),
        ...(mayHavePrivates ? openingClasses(statement) : []),
      ];
    })
    .concat(capturingThis(tree, code));
  let result = '';
  let copied = 0;
  for (const [start, end, text] of edits.sort((a, b) => a[0] - b[0] || a[1] - b[1])) {
    result += code.slice(copied, start) + text;
    copied = end;
  }
  return result + code.slice(copied);
}
