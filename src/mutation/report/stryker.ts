import { relative, sep } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { linesOf, sourceOf } from '../marks.ts';
import type { Site } from '../mutants/mutation.ts';
import type { Judged, Status, TestId } from '../mutate.ts';
import type { Baseline } from '../survey.ts';
import { explanationOf, headlineOf } from './wording.ts';

const STATUSES: Readonly<Record<Status, string>> = {
  killed: 'Killed',
  timeout: 'Timeout',
  survived: 'Survived',
  unreached: 'NoCoverage',
  undecided: 'RuntimeError',
  intended: 'Ignored',
};

export const pathInProject = (file: string): string =>
  relative(process.cwd(), file).replaceAll(sep, '/');

/** The method's name in the call. A source map may point a little before or after it. */
function locationOf({ file, line, column, method }: Site): object {
  const text = linesOf(file)[line - 1] ?? '';
  const [start = column] = [...text.matchAll(new RegExp(`\\b${method}\\b`, 'g'))]
    .map(({ index }) => index + 1)
    .sort((left, right) => Math.abs(left - column) - Math.abs(right - column));
  return { start: { line, column: start }, end: { line, column: start + method.length } };
}

export function byFile(mutants: readonly Judged[]): [file: string, Judged[]][] {
  const files = new Set(mutants.map(({ site }) => site.file));
  return Array.from(files, (file) => [file, mutants.filter(({ site }) => site.file === file)]);
}

/** A report in the format of `mutation-testing-report-schema`. */
export function strykerReport(
  mutants: readonly Judged[],
  baselines: readonly Baseline[],
  min: number | undefined,
): object {
  const testId = ([baseline, position]: TestId): string =>
    `${baselines.indexOf(baseline) + 1}.${position + 1}`;
  const entryFor = (mutant: Judged): object => ({
    id: String(mutants.indexOf(mutant) + 1),
    mutatorName: mutant.mutation.family,
    replacement: mutant.mutation.name,
    description: headlineOf(mutant),
    location: locationOf(mutant.site),
    status: STATUSES[mutant.status],
    statusReason:
      mutant.status === 'killed'
        ? stripVTControlCharacters(mutant.message ?? '')
        : explanationOf(mutant).join('\n'),
    coveredBy: mutant.coveredBy.map(testId),
    killedBy: mutant.killedBy && [testId(mutant.killedBy)],
  });
  const testFiles: Record<string, { tests: object[] }> = {};
  for (const baseline of baselines) {
    const path = pathInProject(baseline.file.path);
    testFiles[path] ??= { tests: [] };
    for (const [at, { name }] of baseline.observed.tests.entries())
      testFiles[path].tests.push({ id: testId([baseline, at]), name });
  }
  const files = byFile(mutants).map(([file, own]) => [
    pathInProject(file),
    {
      language: /\.[cm]?tsx?$/.test(file) ? 'typescript' : 'javascript',
      source: sourceOf(file),
      mutants: own.map(entryFor),
    },
  ]);
  const low = Math.ceil(min ?? 60);
  return {
    schemaVersion: '2',
    thresholds: { high: Math.max(low, 80), low },
    projectRoot: process.cwd(),
    framework: { name: 'rddkit' },
    files: Object.fromEntries(files),
    testFiles,
  };
}
