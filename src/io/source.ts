import { dirname } from 'node:path';
import { shortPath } from '../engine/origins/call-site.ts';
import type { ReadSpec } from '../engine/plan/files.ts';
import type { FileSource } from '../engine/plan/nodes.ts';
import { Conventions } from './cells/convention.ts';
import { checkSparkHeaders } from './csv/spark-header.ts';
import { type InputFile, replacedError } from './files/input-file.ts';
import { listFiles, type StandIns } from './files/listing.ts';
import { partitionFiles } from './partitions.ts';
import { batchesOfSplit } from './read.ts';
import { hasRows, numberedRows, survey } from './rows.ts';
import { linesBefore, type Split } from './text/lines.ts';

/** Files that this process reads. The list of them is fixed on first use; their content is not. */
export class LocalFileSource implements FileSource {
  readonly type = 'files';
  readonly #spec: ReadSpec;
  readonly #standIns: StandIns;
  readonly #lines = new Map<number, number[]>();
  #listed: Split[][] | undefined;
  #conventions: Conventions | undefined;

  constructor(spec: ReadSpec, standIns: StandIns) {
    this.#spec = spec;
    this.#standIns = standIns;
  }

  partitionCount(): number {
    return this.#partitions().length;
  }

  *batches(partition: number): Iterable<unknown[]> {
    this.#lines.delete(partition);
    for (const split of this.#partitions()[partition])
      yield* batchesOfSplit(this.#spec, split, this.#sharedConventions());
  }

  /** Follows an overwrite, if the new save's rows fit the partitions that the RDD already has. */
  refresh(): void {
    this.#conventions = undefined;
    const listed = this.#listed;
    const replaced = listed?.flat().find(({ file }) => file.isReplaced?.());
    if (!listed || !replaced) return;
    const splits = this.#list();
    if (splits.length === listed.length) {
      this.#listed = splits;
      return;
    }
    const files = new Map(splits.flat().map(({ file }) => [file.name, file]));
    const names = new Set(listed.flat().map(({ file }) => file.name));
    if (files.size !== names.size || [...names].some((name) => !files.has(name)))
      throw replacedError(dirname(replaced.file.name));
    this.#listed = listed.map((partition) =>
      partition.map((split) => ({ ...split, file: files.get(split.file.name) as InputFile })),
    );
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
    if (hasRows(spec) && index >= lines.length) {
      const quiet = { ...spec, options: { ...spec.options, onBadRow: () => {} } } as typeof spec;
      lines = [];
      try {
        for (const [line] of numberedRows(quiet, split.file, this.#sharedConventions()))
          if (lines.push(line) > 2 * index + 1000) break;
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
      if (splits.length > 1) for (const { file } of splits) survey(spec, file, conventions);
    });
    return this.#conventions;
  }

  #partitions(): Split[][] {
    this.#listed ??= this.#list();
    return this.#listed;
  }

  #list(): Split[][] {
    const files = listFiles(this.#spec.path, this.#standIns);
    checkSparkHeaders(this.#spec, files);
    return partitionFiles(this.#spec, files);
  }
}
