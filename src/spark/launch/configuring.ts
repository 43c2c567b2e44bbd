import type { Node } from 'estree';
import { parentsIn } from '../../closures/tree.ts';
import { END_CHANGE, NOTE_CHANGE } from '../shipping/graph.ts';
import type { Edit, Placed } from './rewrite.ts';

/** What packages call the functions that change their own behaviour. */
const CONFIGURES =
  /^(use|extend|mixin|set|config(ure)?|locale|(set|add|define|update|register)[A-Z]\w*|register)\d*$/;
const BUILT_IN =
  /^(Math|JSON|Object|Array|String|Number|BigInt|Date|Map|Set|RegExp|Promise|Error)$/;

/** The variables that some code declares, with their first values. */
function declaredIn(node: Node): [name: string, value: Node | null | undefined][] {
  if (node.type === 'FunctionDeclaration' || node.type === 'ClassDeclaration')
    return [[node.id.name, undefined]];
  if (node.type !== 'VariableDeclaration') return [];
  return node.declarations.flatMap(({ id, init }) =>
    [
      id,
      ...(id.type === 'ObjectPattern'
        ? id.properties.flatMap((part) => ('value' in part ? part.value : []))
        : []),
    ].flatMap((target): [string, typeof init][] =>
      target.type === 'Identifier' ? [[target.name, init]] : [],
    ),
  );
}

/** The names that the statements of packages declare at the top of the bundle. */
export const namesIn = (statement: Node): string[] => declaredIn(statement).map(([name]) => name);

/** Whether a value is `require_x()`, perhaps inside esbuild's wrapper for a default import. */
function loadsPackage(value: Node | null | undefined, ofPackages: ReadonlySet<string>): boolean {
  if (value?.type !== 'CallExpression' || value.callee.type !== 'Identifier') return false;
  const { name } = value.callee;
  return name.startsWith('__toESM')
    ? loadsPackage(value.arguments[0], ofPackages)
    : name.startsWith('require_') && ofPackages.has(name);
}

/** `a`, `b` and `c` for `a.b.c`. */
function pathOf(node: Node): string[] | undefined {
  if (node.type === 'Identifier') return [node.name];
  if (node.type === 'SequenceExpression') return pathOf(node.expressions.at(-1) as Node);
  if (node.type !== 'MemberExpression' || node.computed || node.property.type !== 'Identifier')
    return undefined;
  const start = pathOf(node.object);
  return start && [...start, node.property.name];
}

/** Without what esbuild adds to an import. */
const nameOf = (root: string, steps: readonly string[]): string =>
  [root.replace(/^import_/, ''), ...steps.filter((step) => step !== 'default')].join('.');

/**
 * For a statement of the user's, passes through a global the values of each statement in it that is
 * there to configure a package or to patch a built-in. Adds the user's names for packages to `ofPackages`.
 */
export function notingChanges(statement: Node, ofPackages: Set<string>): Edit[] {
  const nodes = [...parentsIn(statement).keys()];
  for (const [name, value] of [statement, ...nodes].flatMap(declaredIn))
    if (loadsPackage(value, ofPackages)) ofPackages.add(name);
  return nodes.flatMap((node): Edit[] => {
    if (node.type !== 'ExpressionStatement') return [];
    const { expression } = node;
    const isCall = expression.type === 'CallExpression';
    if (!isCall && (expression.type !== 'AssignmentExpression' || expression.operator !== '='))
      return [];
    const path = pathOf(isCall ? expression.callee : expression.left) ?? [];
    const [root, ...steps] = path;
    const values = (isCall ? expression.arguments : [expression.right]) as Placed[];
    const isChange = isCall
      ? ofPackages.has(root) && CONFIGURES.test(path[path.length - 1])
      : steps.length > 0 && (ofPackages.has(root) || BUILT_IN.test(root));
    if (!isChange || values.length === 0) return [];
    // As in `_.set(row, 'a', 1)`, which is about the user's own value.
    const [subject] = values.length > 1 ? (pathOf(values[0]) ?? []) : [];
    if (
      subject &&
      !ofPackages.has(subject) &&
      /^(set|setWith|extend|updateWith)\d*$/.test(path[path.length - 1])
    )
      return [];
    const [{ start }, { end }] = [values[0], values[values.length - 1]];
    const name = JSON.stringify(nameOf(root, steps));
    const open = `${NOTE_CHANGE}(${name}, ${root}, ${JSON.stringify(steps)}, ${isCall}, [`;
    // Brackets around a sequence are no part of its node.
    if (values.some(({ type }) => type === 'SequenceExpression')) return [];
    const whole = node as Placed;
    return [
      [whole.start, whole.start, '{'],
      [start, start, isCall ? `...${open}` : open],
      [end, end, isCall ? '])' : '])[0]'],
      [whole.end, whole.end, `${END_CHANGE}(${name});}`],
    ];
  });
}
