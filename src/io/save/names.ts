import type { SaveSpec } from '../../engine/plan/files.ts';

const UUID = '[\\da-f]{8}(?:-[\\da-f]{4}){3}-[\\da-f]{12}';
const ENDINGS =
  '(?:\\.(?:csv|json|txt|xml|parquet|orc|avro|gz|gzip|bz2|deflate|zlib|snappy|lz4|lz4raw|lz4hadoop|lzo|zst|zstd|br|xz))*';
/** What a DataFrame is saved as, perhaps with a bucket's number. */
const SPARK_PART = `part-(?:r-)?\\d{5,}-(?:tid-\\d+-)?${UUID}(?:-\\d+){0,2}(?:_\\d{5})?(?:[-.]c\\d{3,})?`;
const MARKER = '_SUCCESS|_metadata|_common_metadata|_(?:started|committed)_\\w+';

const IS_SPARK_PART = new RegExp(`^${SPARK_PART}(\\.|$)`);
const JOB_OUTPUT = new RegExp(
  `^(\\.?((part-([mr]-)?\\d{5,}|${SPARK_PART})${ENDINGS}|${MARKER})(\\.crc)?|\\.DS_Store)$`,
);

export function partName(number: number, { format, gzip }: SaveSpec): string {
  const ending = format === 'parquet' || format === 'avro' ? `.${format}` : gzip ? '.gz' : '';
  return `part-${String(number).padStart(5, '0')}${ending}`;
}

/** Numbers the parts of each folder, going on after those that are there. Folders end in `/`. */
export class PartNames {
  readonly #spec: SaveSpec;
  readonly #next = new Map<string, number>();

  constructor(spec: SaveSpec, taken: readonly string[] = []) {
    this.#spec = spec;
    for (const path of taken) {
      const [, folder, number] = /^(.*\/|)part-(\d+)[^/]*$/s.exec(path) ?? [];
      if (number) this.#next.set(folder, Math.max(this.#next.get(folder) ?? 0, Number(number) + 1));
    }
  }

  nextIn(folder: string): string {
    const number = this.#next.get(folder) ?? 0;
    this.#next.set(folder, number + 1);
    return folder + partName(number, this.#spec);
  }

  /** For each of a save's staged files that is a part, the name that it gets when appended. */
  appended(staged: readonly string[]): [from: string, to: string][] {
    const numberOf = (path: string): number =>
      Number(/(\d+)[^/]*$/.exec(path.replace(/.*\//s, ''))?.[1]);
    return staged
      .filter((path) => /(^|\/)part-\d+[^/]*$/.test(path))
      .sort((left, right) => numberOf(left) - numberOf(right))
      .map((path) => [path, this.nextIn(path.replace(/[^/]*$/, ''))]);
  }
}

export const isOwnPart = (name: string): boolean => /^part-\d{5,}(\.gz)?$/.test(name);

export const isSparkPart = (name: string): boolean => IS_SPARK_PART.test(name);

/** The id that Spark puts in the name of every part of one save. */
export const sparkSaveOf = (name: string): string | undefined =>
  isSparkPart(name) ? new RegExp(UUID).exec(name)?.[0] : undefined;

/** Whether a file is one that rddkit, Spark or Hadoop leaves in an output folder. */
export const isJobOutput = (name: string): boolean => JOB_OUTPUT.test(name);
