import type { UserFunction } from '../../engine/operations/definitions.ts';
import type { Origin } from '../../engine/origins/labels.ts';
import type { Action } from '../../engine/plan/backend.ts';
import type { Define, Interceptor, ReducerRole } from '../../engine/plan/interception.ts';
import type { NodeBody, PlanNode } from '../../engine/plan/nodes.ts';
import { lineageOf } from '../../engine/plan/walk.ts';
import { defineEdited, editedReducer } from '../mutants/apply.ts';
import type { Mutant } from '../mutants/mutation.ts';
import { withoutRepeats } from '../mutants/repeats.ts';
import { isAt, noteStage } from './sites.ts';

/** Applies one mutant wherever its call is made. */
export class Mutator implements Interceptor {
  hasApplied = false;
  readonly #mutant: Mutant;

  constructor(mutant: Mutant) {
    this.#mutant = mutant;
  }

  define(body: NodeBody, origin: Origin, parents: readonly PlanNode[], define: Define): PlanNode {
    const { site, mutation } = this.#mutant;
    noteStage(origin, parents, site.method);
    // The cluster check defines a plan again from its nodes, which are mutated already.
    const applies = !('id' in body) && isAt(origin, site);
    const edited = applies ? defineEdited(mutation.edit, body, origin, parents, define) : undefined;
    this.hasApplied ||= edited !== undefined;
    return edited ?? define(body, origin, parents);
  }

  hooks({ node }: Action, own: object | undefined): object | undefined {
    const { site, mutation } = this.#mutant;
    if (mutation.edit.type !== 'distinct') return undefined;
    const stages = lineageOf([node]).filter(({ origin }) => isAt(origin, site));
    return stages.length > 0 ? withoutRepeats(stages, own) : undefined;
  }

  reducer(action: Action, fn: UserFunction, role: ReducerRole): UserFunction {
    return this.#appliesTo(action) ? editedReducer(this.#mutant.mutation.edit, fn, role) : fn;
  }

  inverts(action: Action): boolean {
    return this.#appliesTo(action);
  }

  #appliesTo({ origin }: Action): boolean {
    const applies = isAt(origin, this.#mutant.site);
    this.hasApplied ||= applies;
    return applies;
  }
}
