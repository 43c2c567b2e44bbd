import { LocalBackend } from '../../local/backend.ts';
import { LocalJob } from '../../local/job.ts';
import { describeStage } from '../../origins/labels.ts';
import type { Action } from '../../plan/backend.ts';
import type { PlanNode } from '../../plan/nodes.ts';
import { lineageOf } from '../../plan/walk.ts';
import { truncate } from '../../text/width.ts';
import { Recorder } from '../recorder.ts';
import { buildTrace, TRACED_STAGES } from './model.ts';
import { drawTrace, TRACE_WIDTH } from './text.ts';
import { TRACED_ROWS } from './trace.ts';

/** Prints a trace of each action. It watches the action's own run, so nothing runs twice. */
export class DebugBackend extends LocalBackend {
  readonly #asJson: boolean;
  readonly #print: (text: string) => void;

  constructor(asJson: boolean, print: (text: string) => void) {
    super();
    this.#asJson = asJson;
    this.#print = print;
  }

  protected override createJob(action: Action, roots?: readonly PlanNode[]): LocalJob {
    const stages = lineageOf([action.node]);
    const recorder = new Recorder(
      stages.slice(-TRACED_STAGES).map((stage) => [stage, TRACED_ROWS]),
    );
    const ended = (succeeded: boolean): void => {
      const heading = `${succeeded ? 'Action' : 'Failed action'}: ${describeStage(action)}`;
      const model = buildTrace(stages, (stage) => recorder.recordOf(stage) ?? [], TRACED_ROWS);
      this.#print(`${truncate(heading, TRACE_WIDTH)}\n${drawTrace(model, this.#asJson)}\n`);
    };
    return new LocalJob(action, { caches: this.caches, hooks: recorder, ended }, roots);
  }
}
