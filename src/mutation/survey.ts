import { stripVTControlCharacters } from 'node:util';
import { shortPath } from '../engine/origins/call-site.ts';
import { escapeControls } from '../values/format.ts';
import { type Finding, hasFailed, type Pass, type PassResult, type TestFile } from './protocol.ts';
import { Refusal } from './refusal.ts';
import type { FileRun, Run, TestRuns } from './runners/test-runs.ts';

const LISTED_FAILURES = 5;
const LINES_OF_A_FAILURE = 12;

/** What an ordinary run showed of one test file. */
export interface Baseline {
  readonly file: TestFile;
  readonly observed: PassResult;
  readonly findings: ReadonlyMap<string, Finding>;
  /** Its tests pass, and reach the same stages, in the opposite order, so each can run alone. */
  readonly hasIndependentTests: boolean;
}

export type Progress = (stage: string, done: number, total: number) => void;

/** The time that a later pass over a file may take. An ordinary one includes its first imports. */
export const limitAfter = ({ milliseconds }: PassResult): number => 3000 + 3 * milliseconds;

function reachOf({ sites }: PassResult): string {
  const lines = sites.map(({ site, tests, ranOutside }) => [site.id, tests.toSorted(), ranOutside]);
  return lines.map(String).sort().join('\n');
}

function baselineOf({ file, results: [observed, reversed], findings }: FileRun): Baseline[] {
  if (!observed) return [];
  const hasIndependentTests =
    reversed !== undefined &&
    !observed.hasConcurrentTests &&
    !observed.sharesFiles &&
    // A test that loops over another's results passes when it runs first, but checks nothing.
    observed.tests.every(({ assertions }, at) => assertions === reversed.tests[at]?.assertions) &&
    !hasFailed(reversed) &&
    reachOf(reversed) === reachOf(observed);
  return [{ file, observed, findings, hasIndependentTests }];
}

function indented(text: string): string {
  const lines = stripVTControlCharacters(text).trim().split('\n').slice(0, LINES_OF_A_FAILURE);
  return lines.map((line) => `  ${escapeControls(line)}`.trimEnd()).join('\n');
}

function assertPassed(baselines: readonly Baseline[]): void {
  const failures = baselines.flatMap(({ file, observed: { tests, error } }) => [
    ...(error === undefined ? [] : [`${shortPath(file.path)}\n${indented(error)}`]),
    ...tests
      .filter(({ state }) => state === 'failed')
      .map(
        (test) =>
          `${shortPath(file.path)} > ${escapeControls(test.name)}\n${indented(test.error ?? '')}`,
      ),
  ]);
  if (failures.length === 0) return;
  const more = failures.length - LISTED_FAILURES;
  throw new Refusal(
    [
      'The tests fail as they are, so they cannot be judged.',
      ...failures.slice(0, LISTED_FAILURES),
      ...(more > 0 ? [`… and ${more} more`] : []),
      ...(failures.some((text) => /snapshot/i.test(text))
        ? ['This command writes no snapshots. Run the tests once to store any that are new.']
        : []),
    ].join('\n\n'),
  );
}

/** A file that the runner took up and that left no result must not pass for one with no stages. */
function assertAllRan({ reply, files }: Run, baselines: readonly Baseline[], output: string): void {
  const unseen = [...(reply?.files ?? [])];
  for (const { file } of baselines)
    if (unseen.includes(file.path)) unseen.splice(unseen.indexOf(file.path), 1);
  const path = unseen[0] ?? [...files.values()].find(({ results }) => !results[0])?.file.path;
  if (reply && baselines.length > 0 && unseen.length === 0) return;
  const reason = reply?.errors[path ?? ''] || reply?.errors[''];
  if (reply && !reason && !path) throw new Refusal('The runner found no test files.');
  const lastWords = output.trim().split('\n').slice(-LINES_OF_A_FAILURE).join('\n');
  throw new Refusal(
    `The runner could not run ${path ? shortPath(path) : 'the tests'}.\n\n${indented(reason || lastWords)}`.trim(),
  );
}

/** Runs the tests as they are, and refuses to go on unless they pass. */
export async function survey(
  runs: TestRuns,
  filters: readonly string[],
  findsMutants: boolean,
  progress: Progress,
): Promise<Baseline[]> {
  const others: Pass[] = [{ kind: 'observe' }];
  if (findsMutants) others.push({ kind: 'reverse' });
  const baselines: Baseline[] = [];
  const [started, ended] = [new Set<string>(), new Set<string>()];
  for (;;) {
    const done = baselines.map(({ file }) => [file.key, { passes: [], outputs: [] }]);
    const run = await runs.run(
      { findsMutants, files: Object.fromEntries(done), others },
      { files: filters, areExact: false },
      {
        limitOf: ({ results: [observed] }) => (observed ? limitAfter(observed) : Infinity),
        seen: ({ file, type }) => {
          (type === 'end' ? ended : started).add(file.key);
          progress('running the tests as they are', ended.size, started.size + 1);
        },
      },
    );
    const more = [...run.files.values()].flatMap(baselineOf);
    baselines.push(...more);
    assertPassed(baselines);
    // A file that hangs or dies in its later work takes the runner with it, and others still have to run.
    if (!run.reply && more.length > 0) continue;
    assertAllRan(run, baselines, runs.output);
    return baselines.sort((left, right) => (left.file.key < right.file.key ? -1 : 1));
  }
}
