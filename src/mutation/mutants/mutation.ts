import type { ReducerRole } from '../../engine/plan/interception.ts';

/** Which of the stages that one call makes. */
export interface Use {
  readonly id: string;
  /** The start of its function. Missing where the test brought the function. */
  readonly code?: string;
  /** From 1, among the stages of one pipeline that have the same call and function. */
  readonly turn: number;
}

/** A call in the user's source: a stage, or an action that has a reducer or an order. */
export interface Site {
  readonly id: string;
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly method: string;
  readonly use: Use;
}

export type Replacement = 'zero' | 'one' | 'negate' | 'empty' | 'head' | 'tail';

export type ReducerForm = 'first' | 'second' | 'first-twice' | 'second-twice' | 'swapped';

/** What is done to a stage, as data that can be sent to a test worker. */
export type Edit =
  | { readonly type: 'delete' | 'negate' | 'invert' | 'distinct' | 'swapStages' | 'repeatStage' }
  | { readonly type: 'join'; readonly keepsLeft: boolean; readonly keepsRight: boolean }
  | { readonly type: 'become'; readonly op: 'union' | 'intersection' | 'subtract' }
  /** The positions of the inputs that it is left with, in their new order. */
  | { readonly type: 'inputs'; readonly kept: readonly number[] }
  | { readonly type: 'reducer'; readonly role: ReducerRole; readonly form: ReducerForm }
  /** `path` leads from what the stage's function returns to the part that is replaced. */
  | {
      readonly type: 'result';
      readonly path: readonly (string | number)[];
      readonly by: Replacement;
    };

export interface Mutation {
  /** Unique at its site. Users write it in comments. */
  readonly name: string;
  readonly family: 'filter' | 'map' | 'reducer' | 'join' | 'set' | 'distinct' | 'sort' | 'stages';
  /** Follows the stage's label: `could be leftOuterJoin`. */
  readonly claim: string;
  /** What data would show it, for where no change to a test's own rows does. */
  readonly advice: string;
  readonly edit: Edit;
  /** It may be equivalent by construction, so it is made only if some input tells it apart. */
  readonly needsProof?: boolean;
}

export interface Mutant {
  readonly site: Site;
  readonly mutation: Mutation;
}

export function idOf({ site, mutation }: Mutant): string {
  return `${site.id} ${mutation.name}`;
}
