import type { CsvFileOptions } from '../../engine/plan/files.ts';
import { Conventions } from '../cells/convention.ts';
import type { Source } from '../cells/convert.ts';
import { type Evidence, evidenceOf } from '../cells/evidence.ts';
import { shapeOf } from '../cells/shape.ts';
import { type OpenCsv, withCsv } from '../csv/open.ts';
import { QuotingJudge, type Rulings } from '../csv/quoting.ts';
import { type Heading, rawRows, withNotedHeader } from '../csv/read.ts';
import type { InputFile } from '../files/input-file.ts';
import { isJsonLines } from '../json/read.ts';
import { type RowSpec, survey } from '../rows.ts';
import type { Guess } from '../text/decode.ts';
import { declaredEncoding } from '../text/lines.ts';
import { LineStarts } from './line-starts.ts';

/** What the top of a file settles for all of it. */
export interface Settled {
  readonly encoding?: string;
  readonly source: Source;
  readonly csv?: { readonly dialect: OpenCsv['dialect']; readonly heading: Heading };
}

/** What a reader of CSV learns on its way down. */
export interface Learnt {
  readonly guess: Guess['is'];
  readonly rulings: Rulings;
}

/** A point between two rows, with all that it takes to read on from there. */
export interface Place {
  readonly offset: number;
  readonly line: number;
  readonly learnt?: Learnt;
}

export interface Opening {
  readonly settled: Settled;
  /** Where the header, or else the first row, starts. */
  readonly top: Place;
  /** What the first rows show of numbers and dates. */
  readonly surveyed: Evidence;
}

/** In these, a line end is not one byte, or what a byte means depends on earlier lines. */
const STATEFUL = /^(utf-16|iso-2022)/;
const BOM = Buffer.from('\ufeff');

/** Reads the top of a file. Gives nothing if all of the file must be read from there. */
export function settle(spec: RowSpec, file: InputFile): Opening | undefined {
  if (file.codec) return undefined;
  try {
    const encoding = declaredEncoding(file, spec.options.encoding);
    if (STATEFUL.test(encoding ?? '')) return undefined;
    const conventions = new Conventions(spec.options);
    const converter = survey(spec, file, conventions);
    if (!converter) return undefined;
    const { source, fitsSchema } = converter;
    const surveyed = evidenceOf(conventions);
    if (spec.format === 'csv') {
      const { csv, learnt } = tableIn(file, spec.options) ?? {};
      if (!csv) return undefined;
      const line = csv.dialect.firstLine;
      const top = { offset: offsetOfLine(file, line), line, learnt };
      return { settled: { encoding, source, csv }, top, surveyed };
    }
    // Missing fields are nulls only once some row has shown that the schema is the file's.
    const { fields, choices } = shapeOf(spec.options.schema);
    if (((fields || choices) && !fitsSchema) || !isJsonLines(file, spec.options)) return undefined;
    const top = { offset: offsetOfLine(file, 1), line: 1 };
    return { settled: { encoding, source: fitsSchema ? 'sparse' : source }, top, surveyed };
  } catch {
    // A file that cannot be read says so when its turn comes.
    return undefined;
  }
}

function tableIn(
  file: InputFile,
  given: CsvFileOptions,
): { csv: Settled['csv']; learnt: Learnt } | undefined {
  const options = withNotedHeader(file, given);
  const [table] = withCsv(file, options, { line: 1 }, (open) => {
    const { dialect, guess } = open;
    const heading: Heading = {};
    const [row] = rawRows(open, options, heading);
    if (!row || dialect.width === undefined) return [];
    const learnt = { guess: guess.is, rulings: new QuotingJudge(dialect).rulings() };
    return [{ csv: { dialect, heading }, learnt }];
  });
  return table;
}

function offsetOfLine(file: InputFile, line: number): number {
  if (line === 1)
    return BOM.equals(Buffer.concat([...file.chunks(0, BOM.length)])) ? BOM.length : 0;
  const starts = new LineStarts(0, 0);
  for (const chunk of file.chunks(0, file.size)) {
    starts.pass(chunk);
    const offset = starts.offsetOf(line - 1);
    if (offset !== undefined) return offset;
  }
  throw new Error(`${file.name} has no line ${line}.`);
}
