import { RDD } from 'rddkit';
import { expect, test } from 'vitest';
import { disagreements, readRecording } from './recorded.ts';

const { members, cases } = readRecording();

const NEED_THE_JVM =
  /^(barrier|cleanShuffleDependencies|collectWithJobGroup|getResourceProfile|withResources|toDF|saveAs(?!TextFile))/;
const RANDOM_OR_TIMED = /^(sample|sampleByKey|randomSplit|takeSample|\w+Approx\w*)$/;
const ONLY_DESCRIBE =
  /^(context|id|name|setName|unpersist|toDebugString|get\w+|is\w*Checkpointed|saveAsTextFile)$/;

test('the engine gives the outcome that PySpark gave for every recorded pipeline', () => {
  expect(cases.length).toBeGreaterThanOrEqual(1000);
  expect(disagreements(cases)).toEqual([]);
});

test("every member of PySpark's RDD that does not need the JVM exists", () => {
  const wanted = members.filter((name) => !NEED_THE_JVM.test(name));
  expect(wanted).toHaveLength(94);
  expect(wanted.filter((name) => !(name in RDD.prototype))).toEqual([]);
});

test('every deterministic method succeeds in at least three recorded pipelines', () => {
  const succeeded = cases.filter(({ outcome }) => !outcome.fails).map((one) => JSON.stringify(one));
  const rare = members
    .filter(
      (name) => ![NEED_THE_JVM, RANDOM_OR_TIMED, ONLY_DESCRIBE].some((kind) => kind.test(name)),
    )
    .filter((name) => succeeded.filter((text) => text.includes(`["${name}"`)).length < 3);
  expect(rare).toEqual([]);
});
