import { Conventions } from '../cells/convention.ts';
import { Converter } from '../cells/convert.ts';
import { type Evidence, evidenceOf } from '../cells/evidence.ts';
import { surveyLimit } from '../cells/typed-rows.ts';
import type { InputFile } from '../files/input-file.ts';
import { type RowSpec, readRows } from '../rows.ts';

/** What a file shows of numbers and dates: in its first rows, and to a reader of all. */
export interface Rehearsal {
  readonly surveyed: Evidence;
  readonly evidence: Evidence;
}

export function rehearse(spec: RowSpec, file: InputFile): Rehearsal {
  const { options } = spec;
  const [start, all] = [new Conventions(options), new Conventions(options)];
  try {
    Array.from(
      readRows(spec, file, (rows, source) => {
        const surveyor = new Converter(options, source, start);
        const converter = new Converter(options, source, all);
        const isEnough = surveyLimit();
        let isSurveyed = false;
        for (const row of rows) {
          if ('value' in row && !isSurveyed) surveyor.survey(row.value);
          if ('value' in row) converter.rehearse(row.value, row.emptyStrings);
          isSurveyed ||= isEnough(row);
        }
        return [];
      }),
    );
  } catch {
    // A file that cannot be read says so when its turn comes.
  }
  return { surveyed: evidenceOf(start), evidence: evidenceOf(all) };
}
