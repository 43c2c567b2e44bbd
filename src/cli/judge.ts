import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { parseArgs } from 'node:util';
import { mutate } from '../mutation/mutate.ts';
import { Refusal } from '../mutation/refusal.ts';
import { coverageOf, coverageText } from '../mutation/report/coverage.ts';
import { mutationPage } from '../mutation/report/page.ts';
import { strykerReport } from '../mutation/report/stryker.ts';
import { mutationText } from '../mutation/report/terminal.ts';
import { percentOf, scoreOf, warningsFor } from '../mutation/report/wording.ts';
import { findRunner, RUNNERS, type Runner } from '../mutation/runners/find.ts';
import { TestRuns } from '../mutation/runners/test-runs.ts';
import { stagesIn } from '../mutation/stages.ts';
import { type Progress, survey } from '../mutation/survey.ts';
import { type Ending, helped, printEnding } from './output.ts';
import { ProgressBar } from './progress.ts';
import { onInterrupt } from './run.ts';
import { USAGE, UsageError } from './usage.ts';

// `rddkit coverage` and `rddkit mutate`.

const FLAGS = {
  help: { type: 'boolean', short: 'h' },
  json: { type: 'boolean' },
  runner: { type: 'string' },
  min: { type: 'string' },
  report: { type: 'string' },
} as const;

interface Options {
  readonly name: string;
  readonly files: readonly string[];
  readonly help?: boolean;
  readonly json?: boolean;
  readonly runner?: Runner['name'];
  readonly min?: number;
  readonly report?: string;
}

function parseFlags(args: string[]) {
  try {
    return parseArgs({ args, options: FLAGS, allowPositionals: true });
  } catch (error) {
    const [, unknown] = /^Unknown option '(.*?)'/.exec((error as Error).message) ?? [];
    throw new UsageError(
      unknown ? `rddkit ${args[0]} has no option ${unknown}.` : (error as Error).message,
    );
  }
}

function parseOptions(argv: string[]): Options {
  const { values, positionals } = parseFlags(argv);
  const [name, ...files] = positionals;
  const { min, report } = values;
  const runner = RUNNERS.find((known) => known === values.runner);
  if (values.runner !== runner)
    throw new UsageError(`--runner must be vitest or jest, not "${values.runner}".`);
  if (min !== undefined && !(/^\d+(\.\d+)?%?$/.test(min) && Number.parseFloat(min) <= 100))
    throw new UsageError(`--min must be a percentage from 0 to 100, not "${min}".`);
  if (report !== undefined && name === 'coverage')
    throw new UsageError('rddkit coverage has no option --report.');
  // `--report a.test.ts` is a slip that would cost the user a file.
  if (report !== undefined && /(^|\.[cm]?[jt]sx?)$/.test(report))
    throw new UsageError(`--report needs the name of an HTML file, not "${report}".`);
  if (report && statSync(report, { throwIfNoEntry: false })?.isDirectory())
    throw new UsageError(`--report needs the name of an HTML file, but ${report} is a folder.`);
  const missing = files.find(
    (file) => /\/.*\.[cm]?[jt]sx?$/.test(file) && !statSync(file, { throwIfNoEntry: false }),
  );
  if (missing) throw new UsageError(`There is no test file at ${missing}.`);
  return { ...values, name, files, runner, min: min ? Number.parseFloat(min) : undefined };
}

interface Judgement {
  readonly output: string;
  readonly notes: readonly string[];
  readonly score: readonly [part: number, whole: number];
}

async function judge(runs: TestRuns, options: Options, progress: Progress): Promise<Judgement> {
  const { name, files, json, min, report } = options;
  const baselines = await survey(runs, files, name === 'mutate', progress);
  const stages = stagesIn(baselines);
  if (name === 'coverage') {
    const coverage = coverageOf(stages);
    const output = json ? JSON.stringify(coverage) : coverageText(coverage);
    return { output, notes: warningsFor(stages), score: [coverage.reached, coverage.total] };
  }
  const { mutants, notes } = await mutate(runs, baselines, stages, progress);
  notes.push(...warningsFor(stages, ({ mutations }) => mutations.map((one) => one.name)));
  if (report) notes.push(writeReport(report, mutationPage(mutants)));
  const output = json
    ? JSON.stringify(strykerReport(mutants, baselines, min))
    : mutationText(mutants);
  return { output, notes, score: scoreOf(mutants) };
}

function writeReport(path: string, html: string): string {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, html);
    return `Report: ${path}`;
  } catch (error) {
    throw new Refusal(`The report could not be written: ${(error as Error).message}`);
  }
}

function endingOf({ output, notes, score: [part, whole] }: Judgement, min = 0): Ending {
  const isLow = 100 * part < min * whole;
  const lines = isLow ? [...notes, `${percentOf(part, whole)}% is below --min ${min}.`] : notes;
  const stderr = lines.map((line) => `${line}\n`).join('');
  return { code: isLow ? 1 : 0, stdout: `${output}\n`, stderr };
}

export async function judgeTests(argv: string[]): Promise<void> {
  const options = parseOptions(argv);
  if (options.help) return printEnding(helped(USAGE));
  const bar = new ProgressBar();
  let runs: TestRuns | undefined;
  onInterrupt(() => {
    bar.stop();
    runs?.abandon();
    console.error('Interrupted.');
    process.exit();
  });
  const progress: Progress = (stage, done, total) =>
    bar.update({ type: 'task', stage, done, total });
  let ending: Ending;
  try {
    runs = new TestRuns(findRunner(options.runner));
    ending = endingOf(await judge(runs, options, progress), options.min);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    ending = { code: 2, stdout: '', stderr: `${error.message}\n` };
  } finally {
    await runs?.close();
    bar.stop();
  }
  printEnding(ending);
}
