import type { Hooks } from '../engine/local/hooks.ts';
import { describeStage, labelOf } from '../engine/origins/labels.ts';
import type { PlanNode } from '../engine/plan/nodes.ts';
import {
  type StageSelector,
  selectorsOf,
  stagesMatching,
  unknownStage,
} from '../engine/plan/selectors.ts';
import { badArgument } from '../support/checks/arguments.ts';
import { paragraphs } from '../views/messages/palette.ts';
import { Misuse } from './search.ts';
import { warn } from './warn.ts';

/** `true` for all stages, or selectors for some. */
type EmptyStages = boolean | readonly StageSelector[];

interface Sighting {
  readonly node: PlanNode;
  readonly stages: readonly PlanNode[];
  hadRows: boolean;
}

/** Finds stages that had no rows in any run, over which a property says nothing. */
export class Vacuity {
  readonly #allowed: EmptyStages;
  /** By position and label, which are the same in every run. */
  readonly #sightings = new Map<string, Sighting>();
  #unproven = 0;
  /** The selectors that have fitted no stage of any run before the latest. */
  #unmatched: readonly StageSelector[];
  #latest: readonly PlanNode[] = [];

  constructor(method: string, allowed: EmptyStages = false) {
    if (typeof allowed !== 'boolean' && !Array.isArray(allowed)) {
      throw badArgument(method, 'true or a list of selectors for allowEmptyStages', allowed);
    }
    this.#allowed = allowed;
    this.#unmatched = typeof allowed === 'boolean' ? [] : allowed;
    this.#matchSelectors();
  }

  get hasEmptyStage(): boolean {
    return this.#firstEmpty() !== undefined;
  }

  /** Hooks for a run whose stages are, or will be, in this list. None, once all stages have had rows. */
  watch(stages: readonly PlanNode[]): Pick<Hooks, 'rows'> | undefined {
    this.#matchSelectors();
    this.#latest = stages;
    if (this.#allowed === true || (this.#sightings.size > 0 && this.#unproven === 0))
      return undefined;
    return {
      rows: (node, _, rows) => {
        const id = `${stages.indexOf(node)} ${labelOf(node)}`;
        let sighting = this.#sightings.get(id);
        if (!sighting) {
          sighting = { node, stages, hadRows: node.origin.method === 'emptyRDD' };
          this.#sightings.set(id, sighting);
          this.#unproven += Number(!sighting.hadRows);
        }
        return sighting.hadRows ? rows : this.#noting(sighting, rows);
      },
    };
  }

  /** Throws if a stage was always empty. Neither a pass nor a failure would mean anything then. */
  assertNone(): void {
    this.#matchSelectors();
    const strays = this.#unmatched.map(
      (selector) => `In allowEmptyStages: ${unknownStage(this.#latest, selector).message}`,
    );
    const empty = this.#firstEmpty();
    // One list may serve several pipelines, so a stray selector alone is no error.
    if (!empty && strays.length > 0) warn(paragraphs(...strays));
    if (!empty) return;
    const name = selectorsOf(empty.stages).get(empty.node) as string;
    throw new Misuse(
      paragraphs(
        `The property is vacuous: this stage had no rows in any run.\n  ${describeStage(empty.node, name)}\n` +
          `Change the generators so that rows reach it, or pass { allowEmptyStages: ['${name}'] }.`,
        ...strays,
      ),
    );
  }

  #matchSelectors(): void {
    this.#unmatched = this.#unmatched.filter(
      (selector) => stagesMatching(this.#latest, selector).length === 0,
    );
  }

  #firstEmpty(): Sighting | undefined {
    const allowed = Array.isArray(this.#allowed) ? (this.#allowed as StageSelector[]) : [];
    const isAllowed = ({ node, stages }: Sighting): boolean =>
      allowed.some((selector) => stagesMatching(stages, selector).includes(node));
    return [...this.#sightings.values()].find((one) => !one.hadRows && !isAllowed(one));
  }

  *#noting(sighting: Sighting, rows: Iterable<unknown>): Iterable<unknown> {
    for (const row of rows) {
      if (!sighting.hadRows) this.#unproven--;
      sighting.hadRows = true;
      yield row;
    }
  }
}
