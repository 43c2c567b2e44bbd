import { unshippablePart } from '../closures/rules.ts';
import type { Survey } from '../closures/survey.ts';
import type { Labelled } from '../engine/origins/labels.ts';
import type { PlanNode } from '../engine/plan/nodes.ts';
import { formatValue } from '../values/format.ts';
import { classNameOf } from '../values/kinds.ts';
import type { Evidence } from './hazards.ts';
import { classesReachedFrom, type RowClasses } from './row-classes.ts';

/** Rows that are about to leave their machine, where that happens, and the stages that gave them. */
export interface Shipment {
  readonly rows: readonly unknown[];
  readonly at: Labelled;
  readonly from: readonly PlanNode[];
  /** The driver sends these, and their classes with them. */
  readonly isFromDriver?: boolean;
  /** These leave as the bytes of a file, which names no class. */
  readonly isWritten?: boolean;
}

interface Run {
  readonly classes: RowClasses;
  readonly survey: Survey;
  rowsOf(node: PlanNode): unknown[];
  /** The functions and values that the driver has given to stages and actions. */
  given(): unknown[];
  report(evidence: Evidence): void;
}

type Objection = Parameters<typeof unshippablePart>[1];

const FIX_FOR_A_PROMISE = 'Put `await` before it, in mapAsync or mapPartitionsAsync.';
const FIX_FOR_A_CLASS =
  'No other machine has that class. Define it outside the task, or use a plain object.';

/** Finds the rows of one run that Spark could not send. */
export class EncodingCheck {
  readonly #run: Run;
  readonly #inSources = new Set<object>();
  /** Those with a class that is made anew in each run. */
  readonly #doubtful = new Set<Shipment>();

  constructor(run: Run) {
    this.#run = run;
  }

  check(shipment: Shipment): void {
    const evidence = this.#evidenceIn(shipment, (instance) => {
      const prototype = Object.getPrototypeOf(instance);
      if (shipment.isFromDriver) this.#inSources.add(prototype);
      if (this.#run.classes.meet(prototype, this)) this.#doubtful.add(shipment);
      return undefined;
    });
    if (evidence) this.#run.report(evidence);
  }

  /** Notes the classes in a value that stays on the driver. */
  note(value: unknown): void {
    unshippablePart(
      value,
      (instance) => void this.#run.classes.meet(Object.getPrototypeOf(instance), this),
    );
  }

  /** To be called between tasks, since one may have put its class where the driver seems to have it. */
  checkClasses(): void {
    if (this.#doubtful.size === 0) return;
    const { classes, survey, given, report } = this.#run;
    const sent = classesReachedFrom([...given(), ...this.#inSources], survey);
    for (const prototype of this.#inSources) sent.add(prototype);
    classes.noteDrivers(sent);
    const ofTask: Objection = (instance) => {
      const prototype = Object.getPrototypeOf(instance);
      return classes.isRemade(prototype) && !sent.has(prototype)
        ? `of a class, ${classNameOf(instance)}, that is defined inside a task`
        : undefined;
    };
    for (const shipment of this.#doubtful) {
      const evidence = !shipment.isWritten && this.#evidenceIn(shipment, ofTask);
      if (evidence) report({ ...evidence, fix: FIX_FOR_A_CLASS });
    }
    this.#doubtful.clear();
  }

  /** The fault lies with the stage that made the part. */
  #evidenceIn({ rows, at, from }: Shipment, objection: Objection): Evidence | undefined {
    const firstIn = (all: readonly unknown[]): unknown =>
      all.find((row) => unshippablePart(row, objection));
    const { rowsOf } = this.#run;
    let row = firstIn(rows);
    if (row === undefined) return undefined;
    let culprit = at;
    for (let candidates = from; ; ) {
      const parent = candidates.find((node) => firstIn(rowsOf(node)) !== undefined);
      if (!parent) break;
      [culprit, row, candidates] = [parent, firstIn(rowsOf(parent)), parent.parents];
    }
    const { path, what } = unshippablePart(row, objection) ?? {};
    return {
      kind: 'unencodable',
      culprit,
      detail: `In ${formatValue(row)}, ${path} is ${what}.`,
      fix: what?.startsWith('a Promise') ? FIX_FOR_A_PROMISE : undefined,
    };
  }
}
