import { basename } from 'node:path';
import { withoutCodecEnding } from '../compression/codecs.ts';
import { isOwnPart, isSparkPart } from '../save/names.ts';

/** Who wrote a file, where its name shows it. Neither puts a title above a table. */
export type Writer = 'rddkit' | 'spark' | undefined;

export function writerOf(path: string): Writer {
  const name = basename(path);
  return isOwnPart(name) ? 'rddkit' : isSparkPart(name) ? 'spark' : undefined;
}

/** The delimiter that a file's ending names. `.csv` is used for all of them, so it names none. */
export function delimiterByEnding(path: string): string | undefined {
  const name = withoutCodecEnding(path);
  return /\.(tsv|tab)$/i.test(name) ? '\t' : /\.psv$/i.test(name) ? '|' : undefined;
}
