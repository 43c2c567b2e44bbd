// The process in which `rddkit run` runs a job. It reports to its parent on a pipe of its own.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, parse, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { SparkContext } from '../context.ts';
import { type Handle, handleOf } from '../engine/plan/session.ts';
import { WatchedBackend, type Watcher } from '../recording/watched-backend.ts';
import { events, type RunEvent } from '../support/events.ts';
import { writeAll } from '../support/pipes.ts';
import { RunReport } from '../views/report/run-report.ts';
import { tracePrinter } from '../views/trace/debug.ts';
import { type Command, settingsOf } from './command.ts';
import { argumentsFrom, describeArguments } from './job-arguments.ts';
import { jobIn, resultOf } from './job-module.ts';
import { type Ending, failed, helped, succeeded } from './output.ts';

export type JobMessage = RunEvent | { readonly type: 'end'; readonly ending: Ending };

const PARENT = 3;
const PROGRESS_INTERVAL_MS = 100;

function send(message: JobMessage): void {
  try {
    writeAll(PARENT, Buffer.from(`${JSON.stringify(message)}\n`));
  } catch {
    // The parent was killed, so nobody is waiting for this job.
    process.exit(1);
  }
}

function forwardEvents(): void {
  let sentAt = 0;
  let task: RunEvent | undefined;
  events.listener = (event) => {
    if (event.type === 'task') task = event;
    if (event.type !== 'save' && performance.now() - sentAt < PROGRESS_INTERVAL_MS) return;
    sentAt = performance.now();
    if (event.type === 'read' && task) send(task);
    send(event);
  };
}

async function run(command: Command): Promise<Ending> {
  const job = jobIn(await import(pathToFileURL(resolve(command.job)).href), command.job);
  if (command.help)
    return helped(
      `Usage: rddkit ${command.name} ${command.job} [name=value ...]\n\n${describeArguments(job.args)}`,
    );
  const args = argumentsFrom(command.words, job.args);
  const sc = new SparkContext({
    conf: { 'spark.app.name': parse(command.job).name, ...settingsOf(command) },
  });
  const { session } = handleOf(sc) as Handle;
  const report = command.report === undefined ? undefined : new RunReport();
  const watchers: Watcher[] = report ? [report] : [];
  if (command.trace) watchers.push(tracePrinter(false, console.error));
  if (watchers.length > 0) session.backend = new WatchedBackend(watchers);
  forwardEvents();
  try {
    return succeeded(await resultOf(job, sc, args), session.counterTotals, command.json);
  } finally {
    if (report) writeReport(report.render(), command.report as string);
  }
}

function writeReport(html: string | undefined, path: string): void {
  if (html === undefined) {
    console.error('No report was written, since the job ran no action.');
    return;
  }
  mkdirSync(dirname(resolve(path)), { recursive: true });
  writeFileSync(path, html);
  console.error(`Report: ${resolve(path)}`);
}

/** Exits even if the job left a connection open, once what it has logged is out. */
function end(ending: Ending): void {
  send({ type: 'end', ending });
  process.stdout.write('', () => process.stderr.write('', () => process.exit(ending.code)));
}

process.once('uncaughtException', (error) => end(failed(error)));
run(JSON.parse(process.argv[2])).catch(failed).then(end);
