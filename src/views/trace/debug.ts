import { describeStage } from '../../engine/origins/labels.ts';
import type { Watcher } from '../../recording/watched-backend.ts';
import { truncate } from '../../support/text/width.ts';
import { buildTrace } from './model.ts';
import { drawTrace, TRACE_WIDTH } from './text.ts';
import { TRACED_ROWS } from './trace.ts';

/** Prints a trace of each action. */
export function tracePrinter(asJson: boolean, print: (text: string) => void): Watcher {
  return {
    rows: TRACED_ROWS,
    ended({ action, succeeded, stages, recordOf }) {
      const heading = `${succeeded ? 'Action' : 'Failed action'}: ${describeStage(action)}`;
      const drawing = drawTrace(buildTrace(stages, recordOf, TRACED_ROWS), asJson);
      print(`${truncate(heading, TRACE_WIDTH)}\n${drawing}\n`);
    },
  };
}
