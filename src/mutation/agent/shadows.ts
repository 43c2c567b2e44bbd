import childProcess from 'node:child_process';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { PassResult } from '../protocol.ts';
import { Handovers } from './handovers.ts';

// A mutant must not write real output, and yet a test may read what it saved with node:fs. So each
// folder that is saved to gets a stand-in elsewhere, and node:fs is pointed there for one pass.

type Call = (...args: unknown[]) => unknown;

const ON_ONE_PATH = `access appendFile chmod createReadStream createWriteStream exists lstat mkdir
  open openAsBlob opendir readdir readFile readlink realpath rm rmdir stat truncate unlink utimes
  writeFile`.split(/\s+/);
const ON_TWO_PATHS = ['copyFile', 'cp', 'link', 'rename'];
const STARTS_A_PROGRAM = ['exec', 'execFile', 'fork', 'spawn'];

const real = { ...fs };

const isWithin = (path: string, folder: string): boolean =>
  path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);

/** A path with the links in its existing part followed. */
function settled(path: string): string {
  try {
    return real.realpathSync.native(path);
  } catch {
    return dirname(path) === path ? path : join(settled(dirname(path)), basename(path));
  }
}

function pathIn(argument: unknown): string | undefined {
  if (typeof argument === 'string' || Buffer.isBuffer(argument)) return resolve(String(argument));
  const { href } = Object(argument);
  return typeof href === 'string' && href.startsWith('file:') ? fileURLToPath(href) : undefined;
}

/** The saves of one pass. */
export class Saves {
  /** The real folders that were saved to. */
  readonly folders = new Set<string>();
  readonly handovers = new Handovers();
  /** What would have found a real folder in place of its stand-in. */
  hidOutputFrom: PassResult['hidOutputFrom'];
  /** Where the stand-ins are kept. Missing where saves are real. */
  readonly #root: string | undefined;
  readonly #standIns = new Map<string, string>();
  /** Made by `mkdtemp` in this pass, so that nothing in them is anyone's output. */
  readonly #temporary: string[] = [];
  #made = 0;
  #isCopying = false;

  constructor(root: string | undefined, known: readonly string[]) {
    this.#root = root && settled(root);
    // A test may empty its folder before it saves.
    for (const folder of root ? known : []) this.#standInFor(folder);
  }

  folderFor(path: string): string {
    const folder = settled(resolve(path));
    this.handovers.wrote(folder);
    if (this.#isTemporary(folder)) return path;
    this.folders.add(folder);
    return this.#root ? this.#standInFor(folder) : path;
  }

  end(): void {
    if (this.#root) real.rmSync(this.#root, { recursive: true, force: true });
  }

  noteTemporary(folder: unknown): void {
    if (typeof folder === 'string') this.#temporary.push(settled(resolve(folder)));
  }

  noteProgram(): void {
    if (this.#root !== undefined && this.folders.size > 0) this.hidOutputFrom ??= 'program';
  }

  /** `fs.glob` walks folders by means that cannot be relied on to pass through node:fs. */
  noteGlob([patterns, options]: unknown[]): void {
    for (const pattern of [patterns].flat()) {
      const fixedPart = String(pattern).replace(/[^/]*[*?[{(].*/s, '');
      const start = settled(resolve(pathIn(Object(options).cwd) ?? '', fixedPart));
      if (this.#find(start) || this.#standInsUnder(start).length > 0)
        this.hidOutputFrom ??= 'listing';
    }
  }

  /** The arguments for a function of node:fs, with each path that has a stand-in replaced. */
  redirect(name: string, args: unknown[]): unknown[] {
    if (!this.#root) this.#watch(name, args);
    if (this.#standIns.size === 0 || this.#isCopying) return args;
    const [first, second] = [pathIn(args[0]), pathIn(args[1])];
    const path = first && settled(first);
    if (!path || isWithin(path, this.#root as string)) return args;
    const isMove = ON_TWO_PATHS.includes(name) && second !== undefined;
    // To remove or move the folder around some output is to remove or move that output.
    const isAround =
      (isMove || name === 'rm' || name === 'rmdir') && this.#standInsUnder(path).length > 0;
    if (name === 'readdir' || name === 'opendir') this.#prepareListing(path, args[1]);
    const from = isAround ? this.#standInFor(path) : this.#find(path);
    if (!isMove) return from ? args.with(0, from) : args;
    // Output that is moved or copied into place must not replace what is there either.
    const target = settled(second);
    const to = from && !this.#isTemporary(target) ? this.#standInFor(target) : this.#find(target);
    return [from ?? args[0], to ?? args[1], ...args.slice(2)];
  }

  /** A folder around some output needs a stand-in too, if its real listing could be another. */
  #prepareListing(path: string, options: unknown): void {
    const isStale = this.#standInsUnder(path).some(
      ([folder, standIn]) =>
        Object(options).recursive ||
        (dirname(folder) === path && real.existsSync(folder) !== real.existsSync(standIn)),
    );
    if (!isStale) return;
    if (this.#canStandIn(path)) this.#standInFor(path);
    else this.hidOutputFrom ??= 'listing';
  }

  #standInsUnder(path: string): [folder: string, standIn: string][] {
    return [...this.#standIns].filter(([folder]) => isWithin(folder, path));
  }

  #canStandIn(folder: string): boolean {
    return !isWithin(settled(process.cwd()), folder) && !isWithin(this.#root as string, folder);
  }

  #watch(name: string, args: readonly unknown[]): void {
    const pathAt = (position: number): string | undefined => {
      const path = pathIn(args[position]);
      return path && settled(path);
    };
    this.handovers.note(name, () => pathAt(0));
    const [from, to] = ON_TWO_PATHS.includes(name) ? [pathAt(0), pathAt(1)] : [];
    if (!from || !to) return;
    const folders = [...this.folders];
    this.handovers.wrote(to);
    // Where output is moved or copied to is real output too.
    const isOutput = folders.some((folder) => isWithin(from, folder) || isWithin(folder, from));
    if (isOutput && !this.#isTemporary(to)) this.folders.add(to);
  }

  #isTemporary(path: string): boolean {
    return this.#temporary.some((folder) => isWithin(path, folder));
  }

  #find(path: string): string | undefined {
    for (const [folder, standIn] of this.#standIns)
      if (isWithin(path, folder)) return join(standIn, relative(folder, path));
    return undefined;
  }

  /** It starts as a copy, since a save's mode and an appended file's columns depend on what is there. */
  #standInFor(folder: string): string {
    const known = this.#find(folder);
    if (known) return known;
    if (!this.#canStandIn(folder))
      throw new Error(
        `Cannot save into ${folder}, which holds the working or temporary directory.`,
      );
    const standIn = join(this.#root as string, String(this.#made++), basename(folder));
    this.#isCopying = true;
    try {
      real.mkdirSync(dirname(standIn), { recursive: true });
      const options = { recursive: true, dereference: true, mode: fs.constants.COPYFILE_FICLONE };
      if (real.existsSync(folder)) real.cpSync(folder, standIn, options);
      for (const [inner, own] of this.#standIns) {
        if (!isWithin(inner, folder)) continue;
        const place = join(standIn, relative(folder, inner));
        real.rmSync(place, { recursive: true, force: true });
        if (real.existsSync(own)) real.cpSync(own, place, options);
        this.#standIns.delete(inner);
      }
    } finally {
      this.#isCopying = false;
    }
    this.#standIns.set(folder, standIn);
    return standIn;
  }
}

/** Kept on node:fs, which Jest shares between sandboxes that each load this module. */
const CURRENT = Symbol.for('rddkit.saves');

function wrap(
  holder: object,
  name: string,
  around: (call: Call, args: unknown[]) => unknown,
): void {
  const original = Reflect.get(holder, name) as Call | undefined;
  if (typeof original !== 'function') return;
  const apply = (call: Call, self: unknown, args: unknown[]): unknown =>
    around((...given) => Reflect.apply(call, self, given), args);
  // A proxy keeps what hangs on the function, such as its promisified form.
  Reflect.set(holder, name, new Proxy(original, { apply }));
}

function install(): { saves?: Saves } {
  const slot: { saves?: Saves } = {};
  const forms = (name: string): [object, string][] => [
    [fs, name],
    [fs, `${name}Sync`],
    [fs.promises, name],
  ];
  for (const name of [...ON_ONE_PATH, ...ON_TWO_PATHS]) {
    for (const form of forms(name))
      wrap(...form, (call, args) => call(...(slot.saves?.redirect(name, args) ?? args)));
  }
  for (const form of forms('glob')) {
    wrap(...form, (call, args) => {
      slot.saves?.noteGlob(args);
      return call(...args);
    });
  }
  const noted = (folder: unknown): unknown => {
    slot.saves?.noteTemporary(folder);
    return folder;
  };
  wrap(fs, 'mkdtempSync', (call, args) => noted(call(...args)));
  wrap(fs.promises, 'mkdtemp', (call, args) => (call(...args) as Promise<string>).then(noted));
  for (const name of STARTS_A_PROGRAM.flatMap((plain) => [plain, `${plain}Sync`])) {
    wrap(childProcess, name, (call, args) => {
      slot.saves?.noteProgram();
      return call(...args);
    });
  }
  syncBuiltinESMExports();
  Object.defineProperty(fs, CURRENT, { value: slot });
  return slot;
}

/** Makes these the saves that node:fs heeds. It must first be called before a test file is loaded. */
export function useSaves(saves: Saves | undefined): void {
  const slot = (Reflect.get(fs, CURRENT) as { saves?: Saves } | undefined) ?? install();
  slot.saves = saves;
}
