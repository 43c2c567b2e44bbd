import { shortPath } from '../../engine/origins/call-site.ts';
import { alignColumns } from '../../support/text/table.ts';
import { counted, formatCount } from '../../support/text/words.ts';
import { escapeControls } from '../../values/format.ts';
import { type CaseName, MISSED } from '../cases.ts';
import { reasonFor } from '../marks.ts';
import type { Stage } from '../stages.ts';
import { percentOf, placeOf } from './wording.ts';

interface CaseReport {
  readonly name: CaseName;
  readonly status: 'reached' | 'missed' | 'intended';
  /** What never happened, or the reason in its comment. */
  readonly message?: string;
}

/** As `--json` prints it. */
export interface Coverage {
  readonly percent: number;
  readonly reached: number;
  /** Without the cases that are marked as intended. */
  readonly total: number;
  readonly stages: readonly {
    readonly file: string;
    readonly line: number;
    readonly column: number;
    readonly stage: string;
    readonly cases: readonly CaseReport[];
  }[];
}

function caseReport({ site, reached }: Stage, name: CaseName): CaseReport {
  if (reached.has(name)) return { name, status: 'reached' };
  const reason = reasonFor(site, name);
  if (reason) return { name, status: 'intended', message: reason };
  const isOfRows = site.method === 'intersection' || site.method === 'subtract';
  const message = isOfRows ? MISSED[name].replace('key', 'row') : MISSED[name];
  return { name, status: 'missed', message };
}

export function coverageOf(all: readonly Stage[]): Coverage {
  const stages = all
    .filter(({ cases }) => cases.length > 0)
    .map((stage) => ({
      file: shortPath(stage.site.file),
      line: stage.site.line,
      column: stage.site.column,
      stage: stage.label,
      cases: stage.cases.map((name) => caseReport(stage, name)),
    }));
  const statuses = stages.flatMap(({ cases }) => cases.map(({ status }) => status));
  const reached = statuses.filter((status) => status === 'reached').length;
  const total = statuses.filter((status) => status !== 'intended').length;
  return { percent: percentOf(reached, total), reached, total, stages };
}

export function coverageText({ percent, reached, total, stages }: Coverage): string {
  const missed = stages.flatMap((stage) =>
    stage.cases
      .filter(({ status }) => status === 'missed')
      .map(({ name, message }) => [
        placeOf(stage),
        `${escapeControls(stage.stage)} ${message}`,
        `[${name}]`,
      ]),
  );
  const marked = stages.flatMap(({ cases }) => cases).length - total;
  const summary =
    `${formatCount(reached)} of ${counted(total, 'case')} reached, in ${counted(stages.length, 'stage')}` +
    `${marked > 0 ? `, and ${marked} marked as intended` : ''}. Coverage: ${percent}%`;
  return [...alignColumns(missed), ...(missed.length > 0 ? [''] : []), summary].join('\n');
}
