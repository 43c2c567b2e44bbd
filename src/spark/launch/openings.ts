import type { BlockStatement, Class, Node } from 'estree';
import { MODULE_NUMBER } from '../../closures/captures.ts';
import { parentsIn } from '../../closures/tree.ts';
import { IN_CLASS, IS_BLANK, MODULES } from '../shipping/graph.ts';
import type { Edit, Placed } from './rewrite.ts';

// Only code inside a scope can assign its variables or make its private fields, so each scope
// that needs it is given an `eval`.

const EVALUATE = '(rddkit$code, rddkit$value) { return eval(rddkit$code); }';

const insert = (at: number, text: string): Edit => [at, at, text];

/** For a statement that wraps a CommonJS module, gives the module's top scope an `eval` and a number. */
export function openingModule(statement: Node, number: number): Edit[] {
  const call = statement.type === 'VariableDeclaration' ? statement.declarations[0].init : null;
  if (
    call?.type !== 'CallExpression' ||
    !/^__commonJS/.test((call.callee as { name: string }).name)
  )
    return [];
  const body = [...parentsIn(call).keys()].find(
    ({ type }) => type === 'BlockStatement',
  ) as Placed<BlockStatement>;
  const steps = body.body as Placed[];
  const start = steps.find((step) => !('directive' in step))?.start ?? body.end - 1;
  return [
    insert(
      start,
      `var ${MODULE_NUMBER} = ${number}; ${MODULES}[${number}] = function ${EVALUATE}; `,
    ),
    ...steps.flatMap((step): Edit[] =>
      step.type === 'VariableDeclaration' && step.kind === 'const'
        ? [[step.start, step.start + 5, 'let']]
        : [],
    ),
  ];
}

/** Gives each class with private members an `eval`, and a way to make an instance without running its code. */
export function openingClasses(statement: Node): Edit[] {
  return [...parentsIn(statement).keys()].flatMap((node) =>
    node.type === 'ClassDeclaration' || node.type === 'ClassExpression' ? openingClass(node) : [],
  );
}

function openingClass({ body, superClass }: Class): Edit[] {
  if (!body.body.some((member) => 'key' in member && member.key.type === 'PrivateIdentifier'))
    return [];
  const skips = body.body.flatMap((member): Edit[] => {
    if (member.type === 'PropertyDefinition' && member.value && !member.static)
      return [insert((member.value as Placed).start, `${IS_BLANK} ? void 0 : `)];
    if (member.type !== 'MethodDefinition' || member.kind !== 'constructor') return [];
    const skip = `if (${IS_BLANK}) { ${superClass ? 'super(); ' : ''}return; }`;
    return [insert((member.value.body as Placed).start + 1, skip)];
  });
  return [
    ...skips,
    insert((body as Placed).end - 1, `; static [Symbol.for('${IN_CLASS}')]${EVALUATE}`),
  ];
}
