export const TICKS_PER_MILLISECOND = { millis: 1, micros: 1000, nanos: 1_000_000 } as const;
export const DAY = 86_400_000;

export type Unit = keyof typeof TICKS_PER_MILLISECOND;

/** What a stored integer or run of bytes stands for. Parquet and Avro call it a logical type. */
export type Meaning =
  | { readonly kind: 'string' | 'enum' | 'json' | 'uuid' | 'bson' | 'float16' | 'date' }
  | { readonly kind: 'list' | 'map' | 'null' }
  | { readonly kind: 'decimal'; readonly precision: number; readonly scale: number }
  | { readonly kind: 'timestamp' | 'time'; readonly unit: Unit; readonly isUtc: boolean }
  | { readonly kind: 'integer'; readonly bits: number; readonly isSigned: boolean }
  | { readonly kind: 'unsupported'; readonly name: string };

export const isText = (meaning: Meaning | undefined): boolean =>
  meaning?.kind === 'string' || meaning?.kind === 'enum' || meaning?.kind === 'json';

/** No decimal of Spark or Arrow has over 76 digits. */
export const isSaneDecimal = (precision: number, scale: number): boolean =>
  Number.isInteger(precision) &&
  Number.isInteger(scale) &&
  scale >= 0 &&
  scale <= precision &&
  precision <= 1000;

/** Values and schemas nest at most this deep. */
export const MAX_DEPTH = 200;
