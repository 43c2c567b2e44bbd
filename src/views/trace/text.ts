import { alignColumns } from '../../support/text/table.ts';
import { padEnd, truncate, widthOf, wrap } from '../../support/text/width.ts';
import { counted } from '../../support/text/words.ts';
import { escapeControls } from '../../values/format.ts';
import { columnsFor } from '../messages/columns.ts';
import { rowAsJson } from './json.ts';
import { LANE_WIDTH, type Placement, placeStages } from './lanes.ts';
import { describeCount, describeOmitted, type Trace, type TracedStage } from './model.ts';

export const TRACE_WIDTH = 100;
const NAME_WIDTH = 36;
const LEFT_WIDTH = 48;
const DOC_LINES = 4;
const NARROWEST_CELL = 8;

/** Draws a pipeline from the top down: boxes and lanes on the left, what each stage gave on the right. */
export function drawTrace(trace: Trace, asJson: boolean): string {
  const placements = placeStages(trace.stages.map(({ inputs }) => inputs));
  const boxes = trace.stages.map((stage, at) => drawBox(stage, placements[at]));
  const margin = Math.max(...boxes.map(([top]) => widthOf(top))) + 2;
  const lines = trace.stages.flatMap((stage, at) => {
    const { connector, passing, hasOutput, undrawnInputs } = placements[at];
    const undrawn = undrawnInputs.map((input) => trace.stages[input].name);
    const notes = describe(stage, undrawn, TRACE_WIDTH - margin, asJson);
    const below = passing + (hasOutput ? '  │' : '');
    const height = Math.max(boxes[at].length, notes.length) + (at < boxes.length - 1 ? 1 : 0);
    const rows = Array.from({ length: height }, (_, line) =>
      (padEnd(boxes[at][line] ?? below, margin) + (notes[line] ?? '')).trimEnd(),
    );
    return connector ? [connector, ...rows] : rows;
  });
  return [...describeOmitted(trace), ...lines].join('\n');
}

function drawBox(
  { name }: TracedStage,
  { lane, passing, hasInput, hasOutput }: Placement,
): string[] {
  const label = wrap(
    escapeControls(name),
    Math.min(NAME_WIDTH, LEFT_WIDTH - lane * LANE_WIDTH - 4),
    3,
  );
  const width = Math.max(...label.map(widthOf));
  const edge = (junction: string): string => `─${junction}${'─'.repeat(width)}`;
  return [
    `┌${edge(hasInput ? '┴' : '─')}┐`,
    ...label.map((line) => `│ ${padEnd(line, width)} │`),
    `└${edge(hasOutput ? '┬' : '─')}┘`,
  ].map((line) => passing + line);
}

function describe(
  stage: TracedStage,
  undrawn: readonly string[],
  width: number,
  asJson: boolean,
): string[] {
  const facts = [describeCount(stage), stage.shuffles && 'shuffle', stage.persisted && 'persisted'];
  const site = stage.site.split(/[\\/]/).at(-1);
  const rest = stage.rowCount - stage.rows.length;
  return [
    `${facts.filter(Boolean).join(', ')}  ${escapeControls(site ?? '')}`,
    ...(undrawn.length > 0 ? [`also from ${escapeControls(undrawn.join(', '))}`] : []),
    ...(stage.doc ? wrap(escapeControls(stage.doc), width, DOC_LINES) : []),
    ...(asJson
      ? stage.rows.map((row) => escapeControls(rowAsJson(row)))
      : table(stage.rows, width - 2)
    ).map((line) => `  ${line}`),
    ...(rest > 0 ? [`  … ${counted(rest, 'more row')}`] : []),
  ].map((line) => truncate(line, width));
}

/** Narrows the widest columns until the table fits. */
function table(rows: readonly unknown[], width: number): string[] {
  const { headings, cellsOf } = columnsFor(rows);
  const cells = [...(headings.length > 0 ? [headings] : []), ...rows.map(cellsOf)];
  for (let limit = width; ; limit = Math.floor(limit * 0.9)) {
    const lines = alignColumns(cells.map((row) => row.map((cell) => truncate(cell, limit))));
    if (limit <= NARROWEST_CELL || lines.every((line) => widthOf(line) <= width)) return lines;
  }
}
