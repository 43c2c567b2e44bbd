import { basename } from 'node:path';
import { load } from '../../support/load.ts';
import { withNodeGlobals } from '../../support/node-globals.ts';
import { truncate, widthOf } from '../../support/text/width.ts';
import { escapeControls } from '../../values/format.ts';
import { describeCount, type TracedStage } from '../trace/model.ts';
import { escapeHtml } from './page.ts';

const CHARACTER_WIDTH = 8;
const BOX_HEIGHT = 50;

const ofFile = ({ file }: TracedStage): string =>
  file ? ` of ${truncate(escapeControls(basename(file)), 30)}` : '';

/** The pipeline as SVG. Each box carries its stage's position in `data-stage`. */
export function drawGraph(stages: readonly TracedStage[], wrong: ReadonlySet<number>): string {
  const dagre = load<typeof import('@dagrejs/dagre')>('@dagrejs/dagre');
  const graph = new dagre.graphlib.Graph();
  graph.setGraph({ nodesep: 24, ranksep: 36, marginx: 12, marginy: 12 });
  const texts = stages.map((stage, at) => [
    truncate(`${wrong.has(at) ? '✗ ' : ''}${escapeControls(stage.name)}`, 40),
    `${describeCount(stage)}${stage.shuffles ? ', shuffle' : ''}${ofFile(stage)}`,
  ]);
  for (const [at, { inputs }] of stages.entries()) {
    const width = Math.max(...texts[at].map(widthOf)) * CHARACTER_WIDTH + 24;
    graph.setNode(String(at), { width, height: BOX_HEIGHT });
    for (const input of inputs) graph.setEdge(String(input), String(at), {});
  }
  withNodeGlobals(() => dagre.layout(graph));

  const edges = graph.edges().map((edge) => {
    const points = (graph.edge(edge).points as { x: number; y: number }[]).map(
      ({ x, y }) => `${x},${y}`,
    );
    const kind = stages[Number(edge.w)].shuffles ? ' class="shuffle"' : '';
    return `<polyline${kind} points="${points.join(' ')}" marker-end="url(#arrow)"/>`;
  });
  const boxes = texts.map(([name, count], at) => {
    const { x, y, width } = graph.node(String(at));
    return (
      `<g class="stage${wrong.has(at) ? ' wrong' : ''}" data-stage="${at}" tabindex="0" role="button" transform="translate(${x},${y})">` +
      `<rect x="${-width / 2}" y="${-BOX_HEIGHT / 2}" width="${width}" height="${BOX_HEIGHT}" rx="6"/>` +
      `<text y="-4">${escapeHtml(name)}</text><text y="15" class="count">${escapeHtml(count)}</text></g>`
    );
  });
  const { width, height } = graph.graph();
  const arrow =
    '<marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="6" markerHeight="6" orient="auto"><path d="M0 0L8 4L0 8z"/></marker>';
  return `<svg width="${width}" height="${height}" aria-label="Pipeline">${arrow}${edges.join('')}${boxes.join('')}</svg>`;
}
