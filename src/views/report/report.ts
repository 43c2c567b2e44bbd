import type { PlanNode } from '../../engine/plan/nodes.ts';
import { TRACED_STAGES } from '../../recording/recorder.ts';
import { counted, formatCount } from '../../support/text/words.ts';
import { escapeControls } from '../../values/format.ts';
import { columnsFor } from '../messages/columns.ts';
import { NO_COLOURS, type Palette } from '../messages/palette.ts';
import { type TrailWriter, WHOLE_ROW } from '../messages/trail-writer.ts';
import { buildTrace, describeCount, describeOmitted, type TracedStage } from '../trace/model.ts';
import { drawGraph } from './graph.ts';
import { escapeHtml, page } from './page.ts';

/** What a row matcher found. */
export interface Finding {
  readonly node: PlanNode;
  /** Positions of the wrong rows in the stage's output. */
  readonly rows: readonly number[];
  readonly others: readonly PlanNode[];
  explain(palette: Palette): string;
}

const REPORTED_ROWS = 100;
const LISTED_PARTITIONS = 64;

const note = (text: string): string => `<p class="note">${escapeHtml(escapeControls(text))}</p>`;

/** One self-contained page about some stages, which are given parents first. */
export function renderReport(
  trails: TrailWriter,
  all: readonly PlanNode[],
  { rowLimit = REPORTED_ROWS, finding }: { rowLimit?: number; finding?: Finding },
): string {
  const trace = buildTrace(all, (node) => trails.recordOf(node), rowLimit);
  const nodes = all.slice(-TRACED_STAGES);
  const wrong = finding ? [finding.node, ...finding.others].map((node) => nodes.indexOf(node)) : [];
  const first = wrong[0] >= 0 ? wrong[0] : nodes.length - 1;
  const panels = trace.stages.map((stage, at) => {
    const own = nodes[at] === finding?.node ? finding : undefined;
    const rowsIn = stage.inputs
      .map((input) => formatCount(trace.stages[input].rowCount))
      .join(' + ');
    return [
      `<section data-stage="${at}" hidden><h2>${escapeHtml(escapeControls(stage.name))}</h2>`,
      stage.file ? note(`reads ${stage.file}`) : '',
      note(stage.site),
      stage.doc ? `<p>${escapeHtml(escapeControls(stage.doc))}</p>` : '',
      own ? `<pre class="failure">${escapeHtml(own.explain(NO_COLOURS))}</pre>` : '',
      describeFlow(stage, rowsIn),
      rowTable(trails, nodes[at], stage, own?.rows.slice(0, rowLimit) ?? []),
      '</section>',
    ].join('');
  });
  const notes = [
    ...describeOmitted(trace),
    'Click a stage for its rows. Dashed arrows are shuffles.',
  ];
  const title = finding ? `First wrong stage: ${trails.nameOf(finding.node)}` : 'Pipeline report';
  const navigation = notes.map(note).join('') + drawGraph(trace.stages, new Set(wrong));
  return page(escapeControls(title), navigation, panels.join('\n'), first);
}

function describeFlow(stage: TracedStage, rowsIn: string): string {
  const sizes = stage.partitionSizes.slice(0, LISTED_PARTITIONS);
  const largest = Math.max(1, ...sizes);
  const bars = sizes.map(
    (size, at) =>
      `<div style="height:${(100 * size) / largest}%" title="partition ${at}: ${size}"></div>`,
  );
  const facts = [
    rowsIn && `${rowsIn} in`,
    `${describeCount(stage)} out`,
    stage.shuffles && 'shuffle',
    stage.persisted && 'persisted',
  ];
  const rest = stage.partitionSizes.length > sizes.length ? ', …' : '';
  return (
    `<p>${facts.filter(Boolean).join(' · ')}</p><div class="sizes">${bars.join('')}</div>` +
    note(`${counted(stage.partitionSizes.length, 'partition')}: ${sizes.join(', ')}${rest}`)
  );
}

/** The first rows, and the wrong ones wherever they stand. */
function rowTable(
  trails: TrailWriter,
  node: PlanNode,
  stage: TracedStage,
  wrong: readonly number[],
): string {
  const positions = [...new Set([...wrong, ...stage.rows.keys()])];
  if (positions.length === 0) return '';
  const rows = positions.map((position) => trails.rowAt(node, position));
  const { headings, cellsOf } = columnsFor(rows, WHOLE_ROW);
  const cells = (tag: string, texts: readonly string[]): string =>
    texts.map((text) => `<${tag}>${escapeHtml(text)}</${tag}>`).join('');
  const lines = positions.map((position, at) => {
    const origin = trails.originOf(node, [position], 'all') || 'This is a source row.';
    return (
      `<tr class="row${wrong.includes(position) ? ' wrong' : ''}" tabindex="0">${cells('td', cellsOf(rows[at]))}</tr>` +
      `<tr class="origin"${position === wrong[0] ? '' : ' hidden'}><td colspan="${headings.length || 1}"><pre>${escapeHtml(origin)}</pre></td></tr>`
    );
  });
  const rest = stage.rowCount - positions.length;
  return (
    `<table><tr>${cells('th', headings.length > 0 ? headings : ['row'])}</tr>${lines.join('')}</table>` +
    note(
      `${rest > 0 ? `${counted(rest, 'more row is', 'more rows are')} left out. ` : ''}Click a row for its origin.`,
    )
  );
}
