import { dirname } from 'node:path';
import type { ReadSpec } from '../../engine/plan/files.ts';
import type { FileSource } from '../../engine/plan/nodes.ts';
import { checkSparkHeaders } from '../../io/csv/spark-header.ts';
import { type InputFile, replacedError } from '../../io/files/input-file.ts';
import { LARGEST_SPLIT, partitionFiles } from '../../io/partitions.ts';
import { assign, type CutFile, cutFile } from '../../io/pieces/plan.ts';
import { hasFields, hasRows, specFor } from '../../io/rows.ts';
import { isStored } from '../../io/stored/formats.ts';
import type { Split } from '../../io/text/lines.ts';
import type { Bridge } from './bridge.ts';
import { HadoopFiles } from './hadoop.ts';
import { type Listed, listInput } from './paths.ts';
import { planOf, type Range } from './ranges.ts';
import { rangeOfRows, rangesOfSplits, rangeToScan } from './reads.ts';
import { rangesOfStored } from './stored-reads.ts';

const SPLIT_SETTING = 'spark.rddkit.splitBytes';
/** Only Hadoop unpacks these. It can also enter bzip2 midway. */
const HADOOP_CODECS = /\.(snappy|lz4|lzo|lzo_deflate)$/;

/** Files that Spark reads. The driver plans ranges of their bytes, and workers make rows of those. */
export class SparkFileSource implements FileSource {
  readonly type = 'files';
  readonly spec: ReadSpec;
  /** Set where Spark's own `textFile` reads the lines. Known once the partitions have been counted. */
  linesRdd: number | undefined;
  readonly #bridge: Bridge;
  readonly #hadoop: HadoopFiles;
  #count: number | undefined;
  #listed: Listed | undefined;
  #cuts: readonly CutFile[] = [];
  #splits: readonly Split[] = [];
  /** For each file that is cut into pieces, its size and time. */
  readonly #versions = new Map<InputFile, string>();
  #ranges: readonly (readonly Range[])[] | undefined;

  constructor(spec: ReadSpec, bridge: Bridge) {
    this.spec = spec;
    this.#bridge = bridge;
    this.#hadoop = new HadoopFiles(bridge);
  }

  get path(): string {
    return this.spec.path;
  }

  partitionCount(): number {
    this.#count ??= this.#open();
    return this.#count;
  }

  /** The plan of what each partition reads. `scan` runs a job of scans, with an answer from each partition. */
  plan(scan: (plan: string, count: number) => readonly unknown[]): string {
    const { spec } = this;
    const { addressOf } = this.#listed as Listed;
    if (hasRows(spec)) {
      this.#ranges ??= assign(spec, this.#cuts, (questions) => {
        const ranges = questions.map((question) => [rangeToScan(question)]);
        return scan(planOf(ranges, addressOf), ranges.length);
      }).map((assignment) => (assignment ? [rangeOfRows(assignment)] : []));
    }
    if (isStored(spec)) {
      this.#ranges ??= rangesOfStored(spec, this.#splits, (ranges) =>
        scan(planOf(ranges, addressOf), ranges.length),
      );
    }
    return planOf(this.#ranges ?? [], addressOf);
  }

  /** Throws if a save has replaced local files since they were listed, or pieces no longer fit their file. */
  assertUnchanged(): void {
    if (!this.#listed) return;
    const { files, addressOf } = this.#listed;
    const replaced = files.find((file) => file.isReplaced?.());
    if (replaced) throw replacedError(dirname(replaced.name));
    for (const [file, version] of this.#versions) {
      const now = this.#hadoop.status(addressOf(file));
      if (`${now?.size} ${now?.time}` === version) continue;
      throw new Error(
        `${file.name} has changed since this RDD cut it into partitions. Read it again, with a new RDD.`,
      );
    }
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
    this.#listed = listInput(spec.path, this.#hadoop, hasFields(spec));
    const { files, globs } = this.#listed;
    const splitBytes = this.#splitBytes();
    if (needsHadoopCodec(spec, files, splitBytes)) return this.#openLines(globs);
    // Spark says what is missing, if anything is. Its own reader fails on key=value folders.
    if (
      files.length === 0 &&
      !(hasFields(spec) && this.#listed.isFound) &&
      this.#openLines(globs) > 0
    )
      throw new Error(
        `Spark finds files at ${spec.path}, but they could not be listed. Try again.`,
      );
    checkSparkHeaders(spec, files);
    const partitions = partitionFiles(spec, files, splitBytes);
    if (isStored(spec)) {
      this.#splits = partitions.flat();
      for (const { file, start } of this.#splits)
        if (start > 0 || spec.options.columns) this.#watch(file);
      return partitions.length;
    }
    if (!hasRows(spec)) {
      this.#ranges = rangesOfSplits(spec, partitions);
      return partitions.length;
    }
    this.#cuts = partitions.map(([{ file }]) => cutFile(specFor(spec, file), file, splitBytes));
    for (const { file, opening } of this.#cuts) if (opening) this.#watch(file);
    return this.#cuts.reduce((count, { starts }) => count + starts.length, 0);
  }

  #watch(file: InputFile): void {
    if (this.#versions.has(file)) return;
    const { addressOf } = this.#listed as Listed;
    this.#versions.set(file, `${file.size} ${this.#hadoop.status(addressOf(file))?.time}`);
  }

  #openLines(path: string): number {
    this.linesRdd = this.#bridge.nextId();
    const args = { id: this.linesRdd, path, least: this.spec.minPartitions };
    return this.#bridge.call<number>('files', args).value;
  }

  #splitBytes(): number {
    const { value } = this.#bridge.call<string | null>('setting', { name: SPLIT_SETTING });
    if (value === null) return LARGEST_SPLIT;
    if (/^[1-9]\d{0,14}$/.test(value)) return Number(value);
    throw new Error(
      `${SPLIT_SETTING} must be a number of bytes, such as ${LARGEST_SPLIT}, but is '${value}'.`,
    );
  }
}

/** Whether Spark's own reader of text can do more for these files than ours. It knows only UTF-8. */
function needsHadoopCodec(
  spec: ReadSpec,
  files: readonly InputFile[],
  splitBytes: number,
): boolean {
  if (spec.format !== 'text' || spec.encoding !== undefined) return false;
  // Hadoop reads zstd only with a native library.
  if (files.some(({ codec }) => codec?.name === 'zstd')) return false;
  return files.some(
    ({ name, size }) => HADOOP_CODECS.test(name) || (name.endsWith('.bz2') && size > splitBytes),
  );
}
