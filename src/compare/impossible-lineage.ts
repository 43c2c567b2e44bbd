import { readFileSync } from 'node:fs';
import { distance } from 'fastest-levenshtein';
import { locate } from '../engine/origins/call-site.ts';
import { functionNameOf } from '../engine/origins/labels.ts';
import type { PlanNode } from '../engine/plan/nodes.ts';
import { type StageSelector, stagesMatching } from '../engine/plan/selectors.ts';
import type { TestedRdd } from '../recording/tested-stages.ts';
import { formatValue } from '../values/format.ts';

// A lineage that no pipeline could have says nothing under `.not`.

const namesIn = (list: string): ReadonlySet<string> => new Set(list.split(/\s+/));

const SOURCE_METHODS = namesIn(`parallelize range emptyRDD textFile wholeTextFiles
  binaryFiles binaryRecords csvFile jsonFile parquetFile avroFile`);

/** The methods whose stage is labelled with a function. */
const WITH_FUNCTION = namesIn(`map flatMap filter keyBy mapKeys mapValues flatMapValues
  mapPartitions mapPartitionsWithIndex mapPartitionsWithSplit mapAsync mapPartitionsAsync
  partitionBy repartitionAndSortWithinPartitions sortBy sortByKey reduceByKey foldByKey
  aggregateByKey combineByKey groupByKey groupBy`);

export const STAGE_METHODS: ReadonlySet<string> = new Set([
  ...SOURCE_METHODS,
  ...WITH_FUNCTION,
  ...namesIn(`keys values zipWithIndex zipWithUniqueId sample sampleByKey randomSplit glom pipe
    coalesce repartition distinct union join leftOuterJoin rightOuterJoin fullOuterJoin cogroup
    groupWith intersection subtract subtractByKey cartesian zip`),
]);

const LABEL = /^(\w+)(?:\((.+)\))?(?:#[1-9]\d*)?$/s;

/** Whether a name stands, outside quotes, in a file that defines one of the stages. */
function isInCode(name: string, stages: readonly PlanNode[]): boolean {
  const files = new Set(stages.flatMap(({ origin }) => locate(origin.site)?.file ?? []));
  return [...files].some((file) => {
    try {
      const code = readFileSync(file, 'utf8').replace(/(['"]).*?\1|`[^`]*`|\/\/.*/g, '');
      return code.split(/[^\p{ID_Continue}$]+/u).includes(name);
    } catch {
      return false;
    }
  });
}

/** In a whole lineage, any other name is a way to say "not this function", unless it is nearly the same. */
function whyNoStage(label: string, { stages }: TestedRdd, partial: boolean): string | undefined {
  if (stagesMatching(stages, label.replace(/#[1-9]\d*$/, '')).length > 0) return undefined;
  const [, method, name] = LABEL.exec(label) ?? [];
  const shown = formatValue(label);
  if (!STAGE_METHODS.has(method)) return `${shown} is never a stage`;
  if (name === undefined) return undefined;
  if (!WITH_FUNCTION.has(method))
    return `${shown} is never a stage, since ${method} takes no function`;
  if (isInCode(name, stages)) return undefined;
  const near = stages
    .map(({ origin }) => functionNameOf(origin))
    .find(
      (known) => known && known !== name && distance(known.toLowerCase(), name.toLowerCase()) <= 2,
    );
  if (near)
    return `there is no function called ${formatValue(name)}. Did you mean ${formatValue(near)}?`;
  if (!partial) return undefined;
  return `no function called ${formatValue(name)} is in sight. Check its spelling, or pass the function itself`;
}

function isSource(selector: StageSelector, { stages }: TestedRdd): boolean {
  const fitting = stagesMatching(stages, selector);
  if (fitting.length > 0) return fitting.some(({ kind }) => kind === 'source');
  return typeof selector === 'string' && SOURCE_METHODS.has(selector.replace(/#\d+$/, ''));
}

/** Why no lineage could match a list, if that is so. */
export function whyListCannotMatch(
  tested: TestedRdd,
  selectors: readonly StageSelector[],
  partial: boolean,
): string | undefined {
  const reasons = selectors.flatMap((selector) =>
    typeof selector === 'string' ? (whyNoStage(selector, tested, partial) ?? []) : [],
  );
  if (reasons.length > 0) return reasons[0];
  if (!partial && !selectors.some((selector) => isSource(selector, tested)))
    return 'a whole lineage starts with a source. To rule out some stages, pass { partial: true }';
  const late =
    partial && selectors.slice(1).find((selector) => SOURCE_METHODS.has(String(selector)));
  return late ? `${formatValue(late)} is a source, so no stage comes before it` : undefined;
}

/** Why no lineage could be drawn as this text, if that is so. */
export function whyTreeCannotMatch(tested: TestedRdd, text: string): string | undefined {
  const lines = text.split(/\r?\n/).filter((line) => line.trim() !== '');
  const labels = lines.map((line) => line.replace(/^[\s│├└─]+|( \[(see )?\d+\])?\s*$/g, ''));
  const reason = labels.map((label) => whyNoStage(label, tested, false)).find(Boolean);
  if (reason || lines[lines.length - 1].includes('[see ')) return reason;
  return isSource(labels[labels.length - 1], tested)
    ? undefined
    : 'a tree ends in a source. To rule out some stages, pass a list and { partial: true }';
}
