import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { ReadSpec } from '../../engine/plan/files.ts';
import type { FileSource } from '../../engine/plan/nodes.ts';
import type { Evidence } from '../../io/cells/convention.ts';
import { codecOf } from '../../io/compression/codecs.ts';
import { checkSparkHeaders } from '../../io/csv/spark-header.ts';
import { writerOf } from '../../io/csv/writers.ts';
import { type InputFile, localFile, replacedError } from '../../io/files/input-file.ts';
import { hasRows, needsConventions } from '../../io/rows.ts';
import type { SaveNote } from '../../io/save/note.ts';
import { steadily } from '../../io/save/steady-view.ts';
import type { Bridge } from './bridge.ts';
import { folderOf, HadoopFiles, noteIn } from './hadoop.ts';
import { resolvePaths } from './paths.ts';

/** Files that Spark reads. Plain text comes in splits; anything else a whole file at a time. */
export class SparkFileSource implements FileSource {
  readonly type = 'files';
  readonly spec: ReadSpec;
  readonly rdd: number;
  /** These are known once the partitions have been counted. */
  isWhole = false;
  needsSurvey = false;
  notes: Readonly<Record<string, SaveNote>> = {};
  /** How the files write numbers and dates, once a job has surveyed them. */
  evidence: Evidence | undefined;
  readonly #bridge: Bridge;
  #count: number | undefined;
  #local: readonly InputFile[] = [];

  constructor(spec: ReadSpec, bridge: Bridge) {
    this.spec = spec;
    this.rdd = bridge.nextId();
    this.#bridge = bridge;
  }

  partitionCount(): number {
    this.#count ??= this.#open();
    return this.#count;
  }

  /** Throws if a save has replaced local files since Spark listed them. */
  assertUnchanged(): void {
    const replaced = this.#local.find((file) => file.isReplaced?.());
    if (replaced) throw replacedError(dirname(replaced.name));
  }

  batches(): never {
    throw new Error(
      'trace(), validate() and matchers are not supported on files that Spark reads.',
    );
  }

  locate(): string {
    return this.spec.path;
  }

  #open(): number {
    const { spec } = this;
    const hadoop = new HadoopFiles(this.#bridge);
    const { globs, files } = resolvePaths(spec.path, hadoop);
    // Hadoop reads zstd only with a native library.
    const hasZstd = files.some((name) => codecOf(name)?.name === 'zstd');
    this.isWhole = spec.format !== 'text' || spec.encoding !== undefined || hasZstd;
    this.needsSurvey = files.length > 1 && hasRows(spec) && needsConventions(spec);
    const saved = spec.format === 'csv' ? files.filter((name) => writerOf(name) === 'rddkit') : [];
    this.notes = Object.fromEntries(
      [...new Set(saved.map(folderOf))].map((folder) => [folder, noteIn(hadoop, folder)]),
    );
    this.#local = files
      .flatMap((name) => (name.startsWith('file:') ? name.slice('file:'.length) : []))
      .map((path) => steadily(dirname(path), () => localFile(path, statSync(path))));
    checkSparkHeaders(spec, this.#local);
    const args = { id: this.rdd, path: globs, whole: this.isWhole, least: spec.minPartitions };
    return this.#bridge.call<number>('files', args).value;
  }
}
