import { compareText } from '../values/order.ts';
import { addMutations } from './agent/tally.ts';
import type { CaseName } from './cases.ts';
import type { Mutation, Site } from './mutants/mutation.ts';
import type { SiteRecord } from './protocol.ts';
import { Refusal } from './refusal.ts';
import type { Baseline } from './survey.ts';

/** One call in the source, over all tests and files. */
export interface Stage {
  readonly site: Site;
  readonly label: string;
  readonly cases: readonly CaseName[];
  readonly reached: ReadonlySet<CaseName>;
  readonly mutations: readonly Mutation[];
  readonly uses: readonly { readonly baseline: Baseline; readonly record: SiteRecord }[];
}

function stageOf(uses: Stage['uses']): Stage {
  const records = uses.map(({ record }) => record);
  const [{ site, label }] = records;
  const mutations = new Map<string, Mutation>();
  for (const record of records) addMutations(mutations, record.mutations);
  if (records.some(({ isContinued }) => isContinued)) mutations.delete('distinct');
  const ran = records.filter(({ hasRun }) => hasRun);
  return {
    site,
    label: records.every((record) => record.label === label) ? label : site.method,
    cases: [...new Set((ran.length > 0 ? ran : records).flatMap(({ cases }) => cases))],
    reached: new Set(records.flatMap(({ reached }) => reached)),
    mutations: [...mutations.values()],
    uses,
  };
}

/**
 * The stages to judge, in source order. Those written in test files are scaffolding, and count only
 * where there are no others.
 */
export function stagesIn(baselines: readonly Baseline[]): Stage[] {
  const uses = new Map<string, Stage['uses']>();
  for (const baseline of baselines) {
    for (const record of baseline.observed.sites)
      uses.set(record.site.id, [...(uses.get(record.site.id) ?? []), { baseline, record }]);
  }
  if (uses.size === 0)
    throw new Refusal('The tests define no stage of a pipeline, so there is nothing to judge.');
  const all = Array.from(uses.values(), stageOf).sort(
    ({ site: a }, { site: b }) =>
      compareText(a.file, b.file) || a.line - b.line || a.column - b.column,
  );
  const testFiles = new Set(baselines.map(({ file }) => file.path));
  const inSource = all.filter(({ site }) => !testFiles.has(site.file));
  return inSource.length > 0 ? inSource : all;
}
