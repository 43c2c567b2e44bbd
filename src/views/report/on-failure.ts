import { mkdirSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { lineageOf } from '../../engine/plan/walk.ts';
import { describeThrown } from '../../engine/tasks/task-error.ts';
import { TRACED_STAGES } from '../../recording/recorder.ts';
import { hashText } from '../../values/hash.ts';
import type { ExplainedRun } from '../explained-run.ts';
import { type Finding, renderReport } from './report.ts';

/** With `RDDKIT_REPORT` set, writes a report into that folder, and gives a line that says where. */
export function reportFailure(run: ExplainedRun, finding: Finding): string {
  const folder = process.env.RDDKIT_REPORT;
  if (!folder) return '';
  try {
    const { node, stages } = run.tested;
    const isWhole = node && stages.length <= TRACED_STAGES;
    const shown = isWhole ? stages : lineageOf([...finding.others, finding.node]);
    const html = renderReport(run, shown, { finding });
    const name = run.nameOf(finding.node).replace(/\W+/g, '-').replace(/^-|-$/g, '').slice(0, 60);
    const path = resolve(folder, `${name || 'stage'}-${hashText(html).toString(36)}.html`);
    mkdirSync(folder, { recursive: true });
    writeFileSync(path, html);
    return `Report: ${path}`;
  } catch (error) {
    // The failure itself must still be told.
    return `No report could be written to ${folder}: ${describeThrown(error)}`;
  }
}
