import { isSaved } from '../../engine/local/saved.ts';
import type { PlanNode } from '../../engine/plan/nodes.ts';
import { type Provenance, refsOf, type TrailStep } from '../../recording/provenance.ts';
import { alignColumns } from '../../support/text/table.ts';
import { counted } from '../../support/text/words.ts';
import { escapeControls } from '../../values/format.ts';

/** Gives the selector that picks a stage. */
export type Namer = (node: PlanNode) => string;

/** How the rows and stages of a trail are put into words. */
export interface Wording {
  readonly nameOf: Namer;
  textOf(row: unknown): string;
}

const ROWS_PER_STAGE = 3;
const SHOWN_STAGES = 8;
const SHOWN_SOURCES = 4;
const TRAIL_LINES = 11;

const ENDS = {
  partition: 'takes a whole partition at a time, so all that is known is that the row came from',
  'too-large': 'has more input rows than are kept, so the trail ends at its',
  unrepeatable: 'gives other rows each time it runs, so the trail ends at its',
  changed: 'was kept from an earlier run, whose input is not known, so the trail ends at its',
};

const SAVED_OTHERS =
  'saved other rows than the job gives when it runs again, as with a random id or the time, so the trail ends at its';

function describeEnd({ node, rows, end }: TrailStep, nameOf: Namer): string[] {
  if (!end) return [];
  const partitions = [...rows.keys()];
  const noun = partitions.length === 1 ? 'partition' : 'partitions';
  const list = partitions.slice(0, 8).join(', ') + (partitions.length > 8 ? ', …' : '');
  const cause = end === 'changed' && isSaved(node) ? SAVED_OTHERS : ENDS[end];
  return [`${escapeControls(nameOf(node))} ${cause} ${noun} ${list}.`];
}

/** A table of stage and row. Of a long trail it keeps the nearest stages and the sources. */
function trailCells(
  steps: readonly TrailStep[],
  provenance: Provenance,
  wording: Wording,
): string[][] {
  // A union or coalesce only repeats the rows of its inputs.
  const telling = steps.filter(({ node, end }) => node.kind !== 'regroup' || end);
  const ends = telling
    .filter(({ node, end }) => node.kind === 'source' || end)
    .slice(0, SHOWN_SOURCES);
  const nearest = telling
    .filter((step) => !ends.includes(step))
    .slice(0, SHOWN_STAGES - ends.length);
  const hidden = telling.length - ends.length - nearest.length;
  for (let rowsPerStage = ROWS_PER_STAGE; ; rowsPerStage--) {
    const cellsOf = (step: TrailStep): string[][] =>
      stepCells(step, rowsPerStage, provenance, wording);
    const cells = [
      ...nearest.flatMap(cellsOf),
      ...(hidden > 0 ? [[`… ${counted(hidden, 'more stage')}`]] : []),
      ...ends.flatMap(cellsOf),
    ];
    if (cells.length <= TRAIL_LINES || rowsPerStage === 1) return cells;
  }
}

function stepCells(
  { node, rows, cut }: TrailStep,
  limit: number,
  provenance: Provenance,
  { nameOf, textOf }: Wording,
): string[][] {
  const refs = [...refsOf(rows)].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const rest = refs.length - limit;
  const more = cut ? '… many more rows' : rest > 0 ? `… ${counted(rest, 'more row')}` : '';
  return refs.slice(0, limit).map((ref, at, { length }) => {
    const file =
      node.kind === 'source' && node.source.type === 'files' ? node.source.locate(...ref) : '';
    const row = textOf(provenance.rowAt(node, ref));
    const parts = [row, escapeControls(file), at === length - 1 && more];
    return [at === 0 ? escapeControls(nameOf(node)) : '', parts.filter(Boolean).join('  ')];
  });
}

/** `steps[0]` holds the row itself, which is left out unless `includesStart`. */
export function describeTrail(
  subject: string,
  steps: readonly TrailStep[],
  provenance: Provenance,
  wording: Wording,
  includesStart = steps[0].node.kind === 'source' && steps[0].node.source.type === 'files',
): string {
  const cells = trailCells(includesStart ? steps : steps.slice(1), provenance, wording);
  const ends = steps.flatMap((step) => describeEnd(step, wording.nameOf)).slice(0, 2);
  if (cells.length === 0) return ends.length > 0 ? `${subject}: ${ends[0]}` : '';
  return [`${subject} came from`, ...alignColumns(cells).map((line) => `  ${line}`), ...ends].join(
    '\n',
  );
}
