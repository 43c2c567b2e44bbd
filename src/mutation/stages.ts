import { compareText } from '../values/order.ts';
import { addMutations } from './agent/tally.ts';
import type { CaseName } from './cases.ts';
import type { Mutation, Site } from './mutants/mutation.ts';
import type { SiteRecord } from './protocol.ts';
import { Refusal } from './refusal.ts';
import type { Baseline } from './survey.ts';

/** One use of a call in the source, over all tests and files. */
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

const callOf = ({ site }: Stage): string =>
  `${site.file}:${site.line}:${site.column} ${site.method}`;

/** Stages of one call get labels that differ. A function that a test brought counts only if all do. */
function toldApart(stages: readonly Stage[]): Stage[] {
  const ofJob = stages.filter(({ site }) => site.use.code !== undefined);
  const kept = ofJob.length > 0 ? ofJob : stages;
  return kept.map((stage) => {
    const { method, use } = stage.site;
    const others = kept.filter((other) => other !== stage);
    const needsCode = others.some(
      ({ label, site }) => label === stage.label && site.use.code !== use.code,
    );
    const isRepeated = others.some(
      ({ site }) => site.use.code === use.code && site.use.turn !== use.turn,
    );
    const label = needsCode ? `${method}(${use.code})` : stage.label;
    return { ...stage, label: isRepeated ? `${label} (use ${use.turn})` : label };
  });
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
  const calls = new Map<string, Stage[]>();
  for (const stage of Array.from(uses.values(), stageOf))
    calls.set(callOf(stage), [...(calls.get(callOf(stage)) ?? []), stage]);
  const all = [...calls.values()]
    .flatMap(toldApart)
    .sort(
      ({ site: a }, { site: b }) =>
        compareText(a.file, b.file) || a.line - b.line || a.column - b.column,
    );
  const testFiles = new Set(baselines.map(({ file }) => file.path));
  const inSource = all.filter(({ site }) => !testFiles.has(site.file));
  return inSource.length > 0 ? inSource : all;
}
