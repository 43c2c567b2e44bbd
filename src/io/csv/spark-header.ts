import { basename } from 'node:path';
import type { ReadSpec } from '../../engine/plan/files.ts';
import { shapeOf } from '../cells/shape.ts';
import type { InputFile } from '../files/input-file.ts';
import { sparkSaveOf } from '../save/names.ts';
import { located } from '../text/lines.ts';
import { twoReadings } from './ambiguity.ts';
import { areSame } from './columns.ts';
import { withCsv } from './open.ts';

/** How many parts are looked at. Headless ones rarely start alike. */
const COMPARED_PARTS = 4;

/** Spark writes no header unless told to. Parts of one save that start differently have none. */
export function checkSparkHeaders(spec: ReadSpec, files: readonly InputFile[]): void {
  if (spec.format !== 'csv') return;
  const { options } = spec;
  if (options.header !== undefined || shapeOf(options.schema).fields) return;
  const parts = files.filter(({ name, size }) => size > 0 && sparkSaveOf(basename(name)));
  const firstLines = new Map<string | undefined, readonly string[]>();
  for (const file of parts.slice(0, COMPARED_PARTS)) {
    let cells: readonly string[] | undefined;
    try {
      const [first] = withCsv(file, options, { line: 1 }, ({ records }) => records);
      cells = first?.cells;
    } catch {
      // A file that cannot be read says so when its turn comes.
    }
    if (!cells) continue;
    const save = sparkSaveOf(basename(file.name));
    const earlier = firstLines.get(save) ?? cells;
    firstLines.set(save, earlier);
    if (areSame(earlier, cells)) continue;
    const doubt = twoReadings(
      'the first line is unlike that of another part of this save, so it may be no header.',
      { option: 'header: true', records: [cells], as: 'names' },
      { option: 'header: false', records: [cells], as: 'a row' },
    );
    throw located(doubt, file, () => 1);
  }
}
