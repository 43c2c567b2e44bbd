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

export function partName(number: number, gzip: boolean | undefined): string {
  return `part-${String(number).padStart(5, '0')}${gzip ? '.gz' : ''}`;
}

export const isOwnPart = (name: string): boolean => /^part-\d{5,}(\.gz)?$/.test(name);

export const isSparkPart = (name: string): boolean => IS_SPARK_PART.test(name);

/** The id that Spark puts in the name of every part of one save. */
export const sparkSaveOf = (name: string): string | undefined =>
  isSparkPart(name) ? new RegExp(UUID).exec(name)?.[0] : undefined;

/** Whether a file is one that rddkit, Spark or Hadoop leaves in an output folder. */
export const isJobOutput = (name: string): boolean => JOB_OUTPUT.test(name);

/** A folder that `partitionBy` makes. */
export const isPartitionFolder = (name: string): boolean => /^[^=]+=/.test(name);
