import type { PlanNode } from '../engine/plan/nodes.ts';
import type { CaseRecorder } from '../recording/case-recorder.ts';
import { casesOf, type DataflowCase } from '../recording/dataflow-cases.ts';
import type { Dice } from './draw/dice.ts';
import type { Row } from './draw/rows.ts';

type Inputs = readonly (readonly Row[])[];

/** A way to change the rows of an earlier run. */
export type Remedy = 'vary' | 'link' | 'repeat';

/** Runs before any is varied, the share of later ones that are, and the most spent on one case. */
const [WARM_UP, SHARE, MOST_TRIES] = [6, 1 / 3, 10];
/** A case that fewer runs than this share reach is worth coming back to. */
const RARE = 0.2;

const ANY_REMEDY: readonly Remedy[] = ['vary', 'vary', 'vary', 'link', 'repeat'];

function remediesFor(wanted: DataflowCase): readonly Remedy[] {
  if (wanted === 'matches a key') return ['link', 'link', 'vary'];
  if (/repeats|merges|duplicate|tie/.test(wanted)) return ['repeat'];
  return ANY_REMEDY;
}

/** One case of one stage, and the input that has come closest to it. */
interface Goal {
  readonly wanted: DataflowCase;
  reached: number;
  tries: number;
  closeness: number;
  inputs?: Inputs;
}

/** Remembers which dataflow cases the runs have reached, and picks inputs to vary for the others. */
export class Feedback {
  /** By the stage's position, which is the same in every run. */
  readonly #goals = new Map<string, Goal>();
  /** Those that were watched. */
  #runs = 0;
  #settled = 0;

  /** Whether to watch the next run. That costs time, so once no case is open only some are watched. */
  watchesNext(): boolean {
    const isOpen = ({ reached, tries }: Goal): boolean => reached === 0 && tries < MOST_TRIES;
    return (
      this.#runs < WARM_UP || [...this.#goals.values()].some(isOpen) || ++this.#settled % 4 === 0
    );
  }

  learn(inputs: Inputs, stages: readonly PlanNode[], recorder: CaseRecorder): void {
    this.#runs++;
    const size = inputs.reduce((sum, { length }) => sum + length, 0);
    // Cases that earlier stages reach count too: an input that feeds both sides of a join is closer.
    let before = 0;
    for (const [position, node] of stages.entries()) {
      const reached = recorder.reachedBy(node);
      before += reached.size;
      for (const wanted of casesOf(node)) {
        const id = `${position} ${wanted}`;
        const goal = this.#goals.get(id) ?? { wanted, reached: 0, tries: 0, closeness: 0 };
        this.#goals.set(id, goal);
        if (reached.has(wanted)) {
          goal.reached++;
          // In a small input, a change is likelier to meet the rows that got through.
          if (goal.reached === 1 || size <= goal.closeness + 2)
            Object.assign(goal, { inputs, closeness: size });
        } else if (goal.reached === 0 && reached.size > 0) {
          const closeness = 100 * reached.size + before;
          if (closeness >= goal.closeness) Object.assign(goal, { inputs, closeness });
        }
      }
    }
  }

  /** An earlier input and what to do to it: for a case not yet reached, or else for a rare one. */
  suggest(dice: Dice): { inputs: Inputs; remedy: Remedy } | undefined {
    if (this.#runs < WARM_UP || !dice.chance(SHARE)) return undefined;
    const goals = [...this.#goals.values()].filter(({ inputs }) => inputs);
    const open = goals.filter(({ reached, tries }) => reached === 0 && tries < MOST_TRIES);
    const rare = goals.filter(({ reached }) => reached > 0 && reached < RARE * this.#runs);
    const goal = dice.pick(
      open.length > 0 && (rare.length === 0 || dice.chance(0.6)) ? open : rare,
    );
    if (!goal) return undefined;
    goal.tries++;
    const remedy = dice.pick(goal.reached > 0 ? ANY_REMEDY : remediesFor(goal.wanted));
    return { inputs: goal.inputs as Inputs, remedy };
  }
}
