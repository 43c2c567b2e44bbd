import { describeSite } from '../../engine/origins/call-site.ts';
import { docCommentOf } from '../../engine/origins/doc-comment.ts';
import { fileReadBy } from '../../engine/origins/labels.ts';
import { layoutOf, shuffles } from '../../engine/plan/layout.ts';
import type { PlanNode } from '../../engine/plan/nodes.ts';
import { isEnded, type StageRecord, TRACED_STAGES } from '../../recording/recorder.ts';
import { namerFor } from '../../recording/tested-stages.ts';
import { counted, formatCount } from '../../support/text/words.ts';

export interface TracedStage {
  readonly name: string;
  /** The path that a reader was given. */
  readonly file: string | undefined;
  readonly site: string;
  readonly doc: string | undefined;
  /** Positions in the trace's list of stages. Inputs that the trace leaves out are missing. */
  readonly inputs: readonly number[];
  readonly shuffles: boolean;
  readonly persisted: boolean;
  readonly rowCount: number;
  /** False where the action read only some of the stage, or none. */
  readonly complete: boolean;
  readonly partitionSizes: readonly number[];
  /** The first few rows. */
  readonly rows: readonly unknown[];
}

export interface Trace {
  /** Parents before children. */
  readonly stages: readonly TracedStage[];
  readonly omittedStages: number;
}

export function buildTrace(
  all: readonly PlanNode[],
  recordOf: (node: PlanNode) => StageRecord,
  rowLimit: number,
): Trace {
  const nameOf = namerFor(all);
  const shown = all.slice(-TRACED_STAGES);
  const stages = shown.map((node): TracedStage => {
    const record = recordOf(node);
    const partitionSizes = Array.from(
      { length: layoutOf(node).count },
      (_, at) => record[at]?.count ?? 0,
    );
    return {
      name: nameOf(node),
      file: fileReadBy(node),
      site: describeSite(node.origin.site),
      doc: docCommentOf(node.origin),
      inputs: node.parents.map((parent) => shown.indexOf(parent)).filter((at) => at >= 0),
      shuffles: shuffles(node),
      persisted: node.marks.storageLevel !== undefined,
      rowCount: partitionSizes.reduce((total, size) => total + size, 0),
      complete: isEnded(node, record),
      partitionSizes,
      rows: record
        .flatMap((partition) => partition?.rows.slice(0, rowLimit) ?? [])
        .slice(0, rowLimit),
    };
  });
  return { stages, omittedStages: all.length - shown.length };
}

export function describeCount({ rowCount, complete }: TracedStage): string {
  if (complete) return counted(rowCount, 'row');
  return rowCount === 0 ? 'not read' : `${counted(rowCount, 'row')} read, of more`;
}

export function describeOmitted({ omittedStages }: Trace): string[] {
  return omittedStages > 0 ? [`… ${formatCount(omittedStages)} earlier stages are left out`] : [];
}
