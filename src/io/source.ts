import { dirname } from 'node:path';
import { shortPath } from '../engine/origins/call-site.ts';
import type { ReadSpec } from '../engine/plan/files.ts';
import type { FileSource } from '../engine/plan/nodes.ts';
import { Conventions } from './cells/convention.ts';
import { checkSparkHeaders } from './csv/spark-header.ts';
import { type InputFile, replacedError } from './files/input-file.ts';
import { listFiles } from './files/listing.ts';
import type { MemoryFiles } from './files/memory.ts';
import { partitionFiles } from './partitions.ts';
import { batchesOfSplit } from './read.ts';
import { batchedRows, hasFields, hasRows, specFor, survey } from './rows.ts';
import { asLines } from './stand-in-rows.ts';
import { isStored } from './stored/formats.ts';
import { rowNumbers } from './stored/rows.ts';
import { linesBefore, type Split } from './text/lines.ts';

/** Files that this process reads. The list of them is fixed on first use; their content is not. */
export class LocalFileSource implements FileSource {
  readonly type = 'files';
  readonly #spec: ReadSpec;
  readonly #memory: MemoryFiles;
  readonly #lines = new Map<number, number[]>();
  #listed: Split[][] | undefined;
  #isOverwritten = (_: InputFile): boolean => false;
  #conventions: Conventions | undefined;

  constructor(spec: ReadSpec, memory: MemoryFiles) {
    this.#spec = spec;
    this.#memory = memory;
  }

  get path(): string {
    return this.#spec.path;
  }

  get usersCode(): object[] {
    const { schema, onBadRow } = 'options' in this.#spec ? this.#spec.options : {};
    return [schema, onBadRow].filter((part) => Object(part) === part) as object[];
  }

  partitionCount(): number {
    return this.#partitions().length;
  }

  *batches(partition: number): Iterable<unknown[]> {
    this.#lines.delete(partition);
    for (const split of this.#partitions()[partition])
      yield* batchesOfSplit(specFor(this.#spec, split.file), split, this.#sharedConventions());
  }

  /** Follows an overwrite, if the new save's rows fit the partitions that the RDD already has. */
  refresh(): void {
    this.#conventions = undefined;
    const listed = this.#listed;
    const replaced = listed
      ?.flat()
      .find(({ file }) => file.isReplaced?.() || this.#isOverwritten(file));
    if (!listed || !replaced) return;
    const splits = this.#list();
    if (splits.length === listed.length) {
      this.#keep(splits);
      return;
    }
    const files = new Map(splits.flat().map(({ file }) => [file.name, file]));
    const names = new Set(listed.flat().map(({ file }) => file.name));
    if (files.size !== names.size || [...names].some((name) => !files.has(name)))
      throw replacedError(dirname(replaced.file.name));
    this.#keep(
      listed.map((partition) =>
        partition.map((split) => ({ ...split, file: files.get(split.file.name) as InputFile })),
      ),
    );
  }

  remember(): () => FileSource | undefined {
    const [listed, isOverwritten] = [this.#listed, this.#isOverwritten];
    return () => {
      if (!listed?.flat().some(({ file }) => isOverwritten(file))) return undefined;
      const old = new LocalFileSource(this.#spec, this.#memory);
      old.#listed = listed;
      return old;
    };
  }

  locate(partition: number, index: number): string {
    const splits = this.#partitions()[partition];
    const line = this.#lineOf(partition, index);
    return line === undefined
      ? shortPath((splits[index] ?? splits[0]).file.name)
      : `${shortPath(splits[0].file.name)}:${line}`;
  }

  #lineOf(partition: number, index: number): number | undefined {
    const spec = this.#spec;
    const [split] = this.#partitions()[partition];
    let lines = this.#lines.get(partition) ?? [];
    if (spec.format === 'text' && lines.length === 0) lines = [linesBefore(split) + 1];
    if (isStored(spec) && index >= lines.length) lines = rowNumbers(spec, split, 2 * index + 1000);
    if (hasRows(spec) && index >= lines.length) {
      const quiet = { ...spec, options: { ...spec.options, onBadRow: () => {} } } as typeof spec;
      lines = [];
      try {
        const { file } = split;
        for (const _ of batchedRows(specFor(quiet, file), file, this.#sharedConventions(), lines))
          if (lines.length > 2 * index + 1000) break;
      } catch {
        // A fault further down does not move the rows above it.
      }
    }
    this.#lines.set(partition, lines);
    return spec.format === 'text' ? lines[0] + index : lines[index];
  }

  /** They last for one action, since the files may change before the next. */
  #sharedConventions(): Conventions | undefined {
    const spec = this.#spec;
    if (!hasRows(spec)) return undefined;
    this.#conventions ??= new Conventions(spec.options, (conventions) => {
      const splits = this.#partitions().flat();
      if (splits.length > 1)
        for (const { file } of splits) survey(specFor(spec, file), file, conventions);
    });
    return this.#conventions;
  }

  #partitions(): Split[][] {
    return this.#listed ?? this.#keep(this.#list());
  }

  #keep(listed: Split[][]): Split[][] {
    this.#isOverwritten = this.#memory.watch();
    this.#listed = listed;
    return listed;
  }

  #list(): Split[][] {
    const spec = this.#spec;
    const listed = listFiles(spec.path, this.#memory, hasFields(spec));
    const files = hasFields(spec) ? listed : listed.map((file) => asLines(file, spec));
    checkSparkHeaders(this.#spec, files);
    return partitionFiles(this.#spec, files);
  }
}
