import type { SourceClosure, Variable } from '../../closures/captures.ts';
import { VariableNumbers } from '../../closures/cells.ts';
import { type Code, methodOf } from '../../closures/code.ts';
import { type Link, linksOf } from '../../closures/links.ts';
import { hasIdentity } from '../../closures/parts.ts';
import { classAround } from '../../closures/routes.ts';
import type { Path } from '../../closures/survey.ts';
import { BASE_CLASS, isClass } from '../../closures/syntax.ts';
import type { Contents, Entry, FunctionVariable, Ref } from './graph.ts';
import type { ModuleScope } from './module-scope.ts';

/** Writes down the values that a function leads to. */
export interface Writer {
  readonly code: Code;
  ref(value: unknown, name?: Link['name'], kind?: Link['kind']): Ref;
  refs(links: readonly Link[]): Ref[];
  contents(value: object): Contents;
  privates(holder: object): Entry['privates'];
  /** The error for the value that is being written. */
  refusal(what: string): Error;
}

export class FunctionPacker {
  /** The numbers of the variables that some function assigns. */
  readonly assigned = new Set<number>();
  /** The entries for the variables of packages that have been met, by value. */
  readonly ofPackages = new Map<unknown, Entry>();
  readonly #numbers = new VariableNumbers();
  readonly #writer: Writer;
  readonly #scope: ModuleScope;

  constructor(writer: Writer, scope: ModuleScope) {
    this.#writer = writer;
    this.#scope = scope;
  }

  /** With a path, the executor's own function is brought up to date. Without, it is made from its source. */
  entryFor(fn: object, path: Path | undefined): Entry {
    const { code } = this.#writer;
    const closure = code.closureOf(fn);
    const links = linksOf(fn, code);
    if (closure.kind === 'native')
      throw this.#writer.refusal('a built-in function that has no name to go by');
    if (closure.kind === 'bound') {
      const [target, ...args] = this.#writer.refs(links);
      const [prototype, method] = methodOf(closure) ?? [];
      return {
        type: 'bound',
        target: prototype ? this.#writer.ref(prototype) : target,
        method,
        args,
      };
    }
    const isUsers = code.isUsers(fn);
    const variables = closure.variables.map((variable) =>
      this.#variable(variable, closure, isUsers, !path),
    );
    const globals = [
      ...variables.flatMap(({ address, value }) =>
        address && value !== undefined ? [[address, value] as const] : [],
      ),
      ...links.flatMap(({ kind, top, name, value }) =>
        kind === 'global' ? [[top as string, this.#writer.ref(value, name, kind)] as const] : [],
      ),
    ];
    const needs = this.#writer.refs(
      links.filter(({ kind, value }) => kind !== 'global' && hasIdentity(value)),
    );
    if (path) {
      // Static fields are data, which loading the module elsewhere may make otherwise.
      const contents =
        this.#scope.hasChanged(fn) || (isUsers && Object.keys(fn).length > 0)
          ? this.#writer.contents(fn)
          : { privates: this.#writer.privates(fn) };
      return { type: 'known', path, globals, needs, ...contents };
    }
    const { tiedTo, self, privateName, expression } = closure.syntax;
    if (tiedTo || self)
      throw this.#writer.refusal(
        `a function that uses ${tiedTo ?? '`this`'}, which cannot be taken along`,
      );
    const inClass = privateName && classAround(fn, closure);
    if (privateName && !inClass)
      throw this.#writer.refusal(
        `a function that uses the private member #${privateName}, which cannot be taken along`,
      );
    if (expression.includes(BASE_CLASS))
      variables.push({
        name: BASE_CLASS,
        number: -1,
        value: this.#writer.ref(Object.getPrototypeOf(fn)),
      });
    const { prototype } = fn as { prototype?: object };
    if (prototype && (isClass(fn) || Reflect.ownKeys(prototype).length > 1))
      needs.push(this.#writer.ref(prototype));
    return {
      type: 'function',
      expression,
      isClass: isClass(fn),
      inClass: inClass ? this.#writer.ref(inClass) : undefined,
      variables,
      globals,
      needs,
      ...this.#writer.contents(fn),
    };
  }

  #variable(
    variable: Variable,
    closure: SourceClosure,
    isUsers: boolean,
    isCopied: boolean,
  ): FunctionVariable {
    const { name, use, value, isOfCall } = variable;
    const number = this.#numbers.numberOf(variable, closure);
    const address = this.#scope.addressOf(variable, closure);
    if (use.assigned) this.assigned.add(number);
    // The executor's own is the package's, or is set by a module that loads on first use.
    const isItsOwn = address
      ? !isUsers || (value === undefined && !use.assigned && this.#scope.wasUnset(address))
      : !isCopied;
    if (isItsOwn) return { name, number, address };
    if (address) this.#scope.sent.add(address);
    const seenBy =
      !isUsers &&
      !isOfCall &&
      hasIdentity(value) &&
      !this.#scope.has(value) &&
      this.#scope.packageVariables.seenBy(variable);
    if (seenBy) this.ofPackages.set(value, { type: 'ofPackage', seenBy, name });
    return { name, number, address, value: this.#writer.ref(value, name, 'variable') };
  }
}
