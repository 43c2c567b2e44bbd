import { dryRun, scratchCaches } from '../../recording/dry-run.ts';
import { Recorder, TRACED_STAGES } from '../../recording/recorder.ts';
import { testedRddOf } from '../../recording/tested-stages.ts';
import { aBoolean, anInteger, badArgument, someOptions } from '../../support/checks/arguments.ts';
import { ExplainedRun } from '../explained-run.ts';
import { renderReport } from '../report/report.ts';
import { traceAsJson } from './json.ts';
import { traceAsMermaid } from './mermaid.ts';
import { buildTrace } from './model.ts';
import { drawTrace } from './text.ts';

export interface TraceOptions {
  /** `'text'` by default. `'html'` is a whole page. */
  format?: 'text' | 'json' | 'mermaid' | 'html';
  /** How many rows to show of each stage: 10 by default, 100 in HTML, and at most 1,000. */
  rows?: number;
  /** In the text format, shows rows as JSON, not in tables. */
  json?: boolean;
}

export const TRACED_ROWS = 10;
const MAX_ROWS = 1000;

export function trace(rdd: object, options: TraceOptions | undefined): string {
  const tested = testedRddOf('trace', rdd);
  const { session, node, stages } = tested;
  session.assertUsable('trace');
  const {
    format = 'text',
    rows,
    json = session.tracesAsJson,
  } = someOptions('trace', options, ['format', 'rows', 'json']);
  if (!['text', 'json', 'mermaid', 'html'].includes(format)) {
    throw badArgument('trace', "'text', 'json', 'mermaid' or 'html' as its format", format);
  }
  if (rows !== undefined && anInteger('trace', 'rows', rows, 0) > MAX_ROWS) {
    throw badArgument('trace', `at most ${MAX_ROWS} for rows`, rows);
  }
  aBoolean('trace', 'json', json);
  if (format === 'html')
    return renderReport(new ExplainedRun(tested, []), stages, {
      rowLimit: rows,
    });
  const limit = rows ?? TRACED_ROWS;
  const recorder = new Recorder(stages.slice(-TRACED_STAGES).map((stage) => [stage, limit]));
  dryRun(node, scratchCaches(session), recorder);
  const model = buildTrace(stages, (stage) => recorder.recordOf(stage) ?? [], limit);
  if (format === 'text') return drawTrace(model, json);
  return format === 'json' ? traceAsJson(model) : traceAsMermaid(model);
}
