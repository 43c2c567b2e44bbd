import { formatValue } from '../../values/format.ts';
import { toJson } from '../../values/json.ts';
import type { Trace } from './model.ts';

/** A row that JSON cannot hold, such as a cyclic one, is shown as a string. */
export function rowAsJson(row: unknown): string {
  try {
    return toJson(row);
  } catch {
    return JSON.stringify(formatValue(row));
  }
}

export function traceAsJson({ stages, omittedStages }: Trace): string {
  const lines = stages.map(({ rows, ...stage }) => {
    const facts = JSON.stringify({ ...stage, omittedRows: stage.rowCount - rows.length });
    return `  ${facts.slice(0, -1)},"rows":[${rows.map(rowAsJson)}]}`;
  });
  return `{"omittedStages":${omittedStages},"stages":[\n${lines.join(',\n')}\n]}`;
}
