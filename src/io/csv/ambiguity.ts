import { formatValue } from '../../values/format.ts';
import { NotText } from '../text/decode.ts';

export interface Alternative {
  /** The option that chooses it, such as `skipLines: 1`. */
  readonly option: string;
  /** The first records that it gives. */
  readonly records: readonly (readonly string[])[];
  /** What it takes them for, where they are the same in both. */
  readonly as?: string;
}

/** The error for text that can be read in two ways. It shows what each option would give. */
export function twoReadings(doubt: string, ...alternatives: readonly Alternative[]): NotText {
  const width = Math.max(...alternatives.map(({ option }) => option.length)) + 4;
  const lines = alternatives.map(({ option, records, as }) => {
    const shown = records.slice(0, 2).map((cells) => formatValue(cells, 60));
    return `\n  ${`{ ${option} }`.padEnd(width)} reads ${shown.join(', then ')}${as ? ` as ${as}` : ''}`;
  });
  return new NotText(`${doubt} Say which:${lines.join('')}`);
}
