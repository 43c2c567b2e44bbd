import { rmSync } from 'node:fs';
import { join, normalize, sep } from 'node:path';
import { badArgument } from '../../support/checks/arguments.ts';
import { removeScratchFolder, scratchFolder } from '../../support/scratch.ts';
import { formatValue } from '../../values/format.ts';

/** The copies of the files that a context has been given for its tasks. */
export class AddedFiles {
  /** Where each came from, by name. */
  readonly #sources = new Map<string, string>();
  #folder: string | undefined;

  /** On an executor, they are in a folder of Spark's. */
  constructor(folder?: string) {
    this.#folder = folder;
  }

  get names(): string[] {
    return [...this.#sources.keys()];
  }

  /** As in Spark, adding a path again does nothing. */
  add(source: string, copyTo: (target: string) => void): void {
    const name = source
      .replace(/[\\/]+$/, '')
      .split(/[\\/]/)
      .at(-1) as string;
    const known = this.#sources.get(name);
    if (known === source) return;
    if (!name || /^\.\.?$/.test(name))
      throw badArgument('addFile', 'a path that ends in a name', source);
    if (known)
      throw new Error(
        `Cannot add ${source}: ${known} has the same name, by which tasks ask for it.`,
      );
    this.#folder ??= scratchFolder(this);
    const target = join(this.#folder, name);
    try {
      copyTo(target);
    } catch (error) {
      rmSync(target, { recursive: true, force: true });
      throw error;
    }
    this.#sources.set(name, source);
  }

  pathOf(name: string): string {
    if (typeof name !== 'string') throw badArgument('SparkFiles.get', "a file's name", name);
    if (this.#sources.has(normalize(name).split(sep)[0])) return join(this.#folder as string, name);
    const advice =
      this.#sources.size > 0
        ? `The added files go by their names alone: ${formatValue(this.names)}.`
        : 'Call sc.addFile(path) before the action.';
    throw new Error(`No file named ${formatValue(name)} has been added. ${advice}`);
  }

  discard(): void {
    if (this.#folder) removeScratchFolder(this.#folder);
    this.#sources.clear();
  }
}
