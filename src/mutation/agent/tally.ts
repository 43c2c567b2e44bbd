import { type Labelled, labelOf } from '../../engine/origins/labels.ts';
import type { CaseName } from '../cases.ts';
import type { Mutation, Site } from '../mutants/mutation.ts';
import { mutationsOfExpansion, ResultShape } from '../mutants/results.ts';
import type { SiteRecord } from '../protocol.ts';

/** Adds to mutations by name. One that needs no proof anywhere needs none. */
export function addMutations(known: Map<string, Mutation>, more: readonly Mutation[]): void {
  for (const mutation of more) {
    const { name } = mutation;
    if (!known.has(name) || known.get(name)?.needsProof) known.set(name, mutation);
  }
}

/** What has been seen of one site so far. */
export class Tally {
  readonly site: Site;
  readonly cases = new Set<CaseName>();
  readonly reached = new Set<CaseName>();
  readonly mutations = new Map<string, Mutation>();
  readonly tests = new Set<number>();
  readonly results = new ResultShape();
  /** The most rows that one call of an expanding function gave. */
  mostRows: number | undefined;
  ranOutside = false;
  hasRun = false;
  isContinued = false;
  /** It merged rows that were spread over partitions as the data happened to be. */
  canMergeAcross = false;
  #stage: Labelled;

  constructor(site: Site, stage: Labelled) {
    this.site = site;
    this.#stage = stage;
  }

  /** A call that is made under several names goes by its method. */
  alsoUsedFor(stage: Labelled): void {
    if (labelOf({ origin: stage.origin }) !== labelOf({ origin: this.#stage.origin }))
      this.#stage = { origin: { method: this.site.method, site: {} } };
  }

  record(): SiteRecord {
    const { site, ranOutside, hasRun, isContinued, mostRows } = this;
    const mutations = new Map(this.mutations);
    const name = /^(keyBy|mapKeys|groupBy)$/.test(site.method) ? 'key' : 'result';
    addMutations(mutations, this.results.mutations(site.method === 'mapValues' ? 'value' : name));
    if (mostRows !== undefined) addMutations(mutations, mutationsOfExpansion(mostRows));
    const isPossible = (name: CaseName): boolean =>
      name !== 'across' || this.canMergeAcross || !hasRun;
    return {
      site,
      label: labelOf({ origin: this.#stage.origin }),
      cases: [...this.cases].filter(isPossible),
      reached: [...this.reached],
      mutations: [...mutations.values()],
      tests: [...this.tests],
      ranOutside,
      hasRun,
      isContinued,
    };
  }
}
