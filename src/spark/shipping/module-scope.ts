import { findSourceMap } from 'node:module';
import { types } from 'node:util';
import {
  MODULE_NUMBER,
  type SourceClosure,
  scopesIn,
  type Variable,
} from '../../closures/captures.ts';
import { type Author, Authors } from '../../closures/code.ts';
import { isGlobalData } from '../../closures/globals.ts';
import type { Link } from '../../closures/links.ts';
import { hasIdentity } from '../../closures/parts.ts';
import { type Path, type Step, Survey } from '../../closures/survey.ts';
import { internalsOf } from '../../values/inspector.ts';
import { classNameOf, type Fields } from '../../values/kinds.ts';
import { Changes } from './changes.ts';
import { MODULES } from './graph.ts';
import { loadedPackages, PackageVariables, pathsInNode } from './required.ts';
import { Settings } from './settings.ts';

/** Evaluates code in a module's top scope, where `rddkit$value` is the second argument. */
export type Evaluate = (code: string, value?: unknown) => unknown;

const GLOBAL_DEPTH = 3;

/** Sorted, since V8 lists them in another order in each process, and the first path to a value is the one kept. */
function variablesOf(evaluate: Evaluate): [string, unknown][] {
  const [{ object }] = scopesIn(internalsOf(evaluate).slots);
  return Object.entries(object).sort(([left], [right]) => (left < right ? -1 : 1));
}

/**
 * What loading the job's bundle has made. The address of a variable at the top of a module is its
 * name, after the module's number if that is CommonJS.
 */
export class ModuleScope extends Survey {
  override readonly isComplete = true;
  readonly settings: Settings;
  readonly changes: Changes = new Changes(this);
  readonly packageVariables: PackageVariables;
  /** The addresses of the variables whose values have been sent. */
  readonly sent = new Set<string>();
  readonly #evaluate: Evaluate;
  readonly #url: string;
  readonly #scriptId: string;
  readonly #modules: Readonly<Record<string, Evaluate>> = { ...Reflect.get(globalThis, MODULES) };
  readonly #environment: NodeJS.ProcessEnv = { ...process.env };
  readonly #changedVariables = new Set<string>();
  #inNode: Map<unknown, Path> | undefined;

  /** This must be made before the job, or a task, runs. */
  constructor(evaluate: Evaluate, url: string, jobExports: object) {
    const { scriptId } = internalsOf(evaluate).slots.get('[[FunctionLocation]]') as {
      scriptId: string;
    };
    super(
      new Authors((closure) =>
        closure.scriptId === scriptId ? authorInBundle(closure, url) : 'platform',
      ),
    );
    this.#evaluate = evaluate;
    this.#url = url;
    this.#scriptId = scriptId;
    const top = variablesOf(evaluate);
    const packages = [...loadedPackages(Object.fromEntries(top))];
    this.spread([['globalThis', globalThis]], GLOBAL_DEPTH);
    this.spread(top);
    this.spread(packages);
    for (const [number, inModule] of Object.entries(this.#modules))
      this.spread(variablesOf(inModule).map(([name, value]) => [`${number}:${name}`, value]));
    for (const [name, value] of Object.entries(jobExports)) this.follow(`export ${name}`, value);
    this.packageVariables = new PackageVariables(packages);
    this.settings = new Settings([...top, ...packages].map(([, value]) => value));
  }

  /** Nothing for a variable that is not at the top of one of the bundle's loaded modules. */
  addressOf(
    { name, inModule, scope, depth }: Variable,
    { scriptId }: Pick<SourceClosure, 'scriptId'>,
  ): string | undefined {
    if (!inModule || scriptId !== this.#scriptId) return undefined;
    if (depth === 0) return name;
    return (scope[MODULE_NUMBER] as number) in this.#modules
      ? `${scope[MODULE_NUMBER]}:${name}`
      : undefined;
  }

  /** Whether a variable had no value once its module had loaded, and no task has been sent one. */
  wasUnset(address: string): boolean {
    return this.valueAt([address]) === undefined && !this.sent.has(address);
  }

  read(address: string): unknown {
    const [evaluate, name] = this.#locate(address);
    return evaluate(name);
  }

  write(address: string, value: unknown): void {
    const [evaluate, name] = this.#locate(address);
    if (!Object.is(evaluate(name), value)) evaluate(`${name} = rddkit$value`, value);
  }

  override rootOf({ kind, variable, top }: Link): Step {
    return (
      (kind === 'variable' && this.addressOf(variable as Variable, { scriptId: this.#scriptId })) ||
      (top as string)
    );
  }

  /** The bundler numbers a name that two modules use, and its source map lists the names that it changed. */
  override nameInSource(name: string): string {
    const plain = name.replace(/\d+$/, '');
    const changed = findSourceMap(this.#url)?.payload.names ?? [];
    return changed.includes(plain) ? plain : name;
  }

  /** All has been noted, and what is met later was made by the job. */
  override meet(): void {}

  override has(value: unknown): boolean {
    return super.has(value) || this.#pathOutside(value) !== undefined;
  }

  override pathOf(value: unknown): Path | undefined {
    return super.pathOf(value) ?? this.#pathOutside(value);
  }

  override valueAt(path: Path): unknown {
    return super.valueAt(
      path,
      this.hasRoot(path[0]) ? undefined : this.#evaluate(path[0] as string),
    );
  }

  /** The variables of the environment that the job has ever changed. Null is for one that it deleted. */
  changedEnvironment(): Record<string, string | null> {
    const { env } = process;
    for (const name of Object.keys({ ...this.#environment, ...env }))
      if (env[name] !== this.#environment[name]) this.#changedVariables.add(name);
    return Object.fromEntries([...this.#changedVariables].map((name) => [name, env[name] ?? null]));
  }

  #locate(address: string): [Evaluate, string] {
    const [, number, name] = /^(?:(\d+):)?(.*)$/s.exec(address) as string[];
    return [number ? this.#modules[number] : this.#evaluate, name];
  }

  /** The path of one of Node's own values. */
  #pathOutside(value: unknown): Path | undefined {
    this.#inNode ??= pathsInNode();
    if (this.#inNode.has(value) || !hasIdentity(value) || typeof value === 'symbol')
      return this.#inNode.get(value);
    if (types.isProxy(value)) return undefined;
    // Node makes many globals, such as URL, on first use.
    const name = typeof value === 'function' ? value.name : classNameOf(value);
    if (isGlobalData(name)) return undefined;
    const global = (globalThis as Fields)[name] as { prototype?: unknown } | undefined;
    if (global === value) return ['globalThis', name];
    return global?.prototype === value ? ['globalThis', name, 'prototype'] : undefined;
  }
}

function authorInBundle({ place }: SourceClosure, url: string): Author {
  const { lineNumber, columnNumber } = JSON.parse(place);
  const entry = findSourceMap(url)?.findEntry(lineNumber, columnNumber);
  if (!entry || !('originalSource' in entry) || entry.originalSource.includes('rddkit:'))
    return 'platform';
  return entry.originalSource.includes('node_modules') ? 'package' : 'user';
}
