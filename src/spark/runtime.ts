// What a built job runs: as the driver, as a worker on an executor, or to check its arguments.
import { argumentsFrom, describeArguments } from '../cli/job-arguments.ts';
import { jobIn, resultOf } from '../cli/job-module.ts';
import { failed, helped, printEnding, succeeded } from '../cli/output.ts';
import { SparkContext } from '../context.ts';
import { type Application, statedParallelism } from '../engine/plan/application.ts';
import { latest } from '../engine/plan/latest-context.ts';
import { type Handle, handleOf } from '../engine/plan/session.ts';
import { TaskError } from '../engine/tasks/task-error.ts';
import type { Job } from '../job.ts';
import { SparkBackend } from './driver/backend.ts';
import { Bridge } from './driver/bridge.ts';
import { Shipper } from './driver/shipper.ts';
import { SparkStorage } from './driver/storage.ts';
import { Channel } from './frames.ts';
import { decodePlain, encodePlain } from './plain-values.ts';
import type { DriverCommand, Outcome } from './protocol.ts';
import { type Evaluate, ModuleScope } from './shipping/module-scope.ts';
import { Worker } from './worker/serve.ts';

export interface Bundle {
  readonly exports: object;
  readonly name: string;
  readonly url: string;
  readonly evaluate: Evaluate;
}

const surveyOf = ({ evaluate, url, exports }: Bundle): ModuleScope =>
  new ModuleScope(evaluate, url, exports);

function argumentsOf(job: Job, { words = [], args }: DriverCommand): unknown {
  return args === undefined ? argumentsFrom(words, job.args) : decodePlain(args);
}

const OWN_CONTEXT =
  "Nothing ran on Spark: a SparkContext that the job makes runs in the driver's process. Use the one that the job is given.";

function applicationOf(bridge: Bridge): Application {
  const { value } = bridge.call<{ settings: [string, string][]; version: string }>('application');
  return {
    settings: new Map(value.settings),
    version: value.version,
    setLogLevel: (level) => bridge.call('log_level', { level }),
  };
}

async function drive(bundle: Bundle, command: DriverCommand, bridge: Bridge): Promise<Outcome> {
  const job = jobIn(bundle.exports, bundle.name);
  if (command.help) return { type: 'end', ending: helped(describeArguments(job.args)) };
  const args = argumentsOf(job, command);
  const scope = surveyOf(bundle);
  const loadedWithContext = latest.context !== undefined;
  const application = applicationOf(bridge);
  const sc = new SparkContext(`local[${statedParallelism(application) ?? 4}]`);
  const { session } = handleOf(sc) as Handle;
  session.application = application;
  session.backend = new SparkBackend({
    bridge,
    shipper: new Shipper(bridge, scope, session.files),
    kept: new Map(),
  });
  session.storage = new SparkStorage(bridge);
  const result = await resultOf(job, sc, args);
  if (!session.hasRunAction && (loadedWithContext || (latest.context !== sc && !session.stopped)))
    console.warn(OWN_CONTEXT);
  if (command.args === undefined)
    return { type: 'end', ending: succeeded(result, session.counterTotals, command.json) };
  return {
    type: 'end',
    ending: helped(''),
    encoded: encodePlain({ result, counters: Object.fromEntries(session.counterTotals) }),
  };
}

function outcomeOfFailure(error: unknown): Outcome {
  const ending = failed(error);
  try {
    const task =
      error instanceof TaskError
        ? { stage: error.stage, partition: error.partition, row: error.row, cause: error.cause }
        : undefined;
    return { type: 'end', ending, encoded: encodePlain({ task }) };
  } catch {
    return { type: 'end', ending };
  }
}

/** Under plain spark-submit, rddkit's own flags come among the job's arguments. */
function withFlags(command: DriverCommand): DriverCommand {
  const { words = [] } = command;
  const flags = { json: command.json || words.includes('--json'), help: words.includes('--help') };
  return {
    ...command,
    ...flags,
    words: words.filter((word) => word !== '--json' && word !== '--help'),
  };
}

export async function main(bundle: Bundle): Promise<void> {
  const [role, ...rest] = process.argv.slice(2);
  if (role === 'check') {
    try {
      argumentsOf(jobIn(bundle.exports, bundle.name), JSON.parse(rest[0]));
    } catch (error) {
      printEnding(failed(error));
    }
  } else if (role === 'worker' || role === 'driver') {
    const channel = new Channel(Number(rest[0]), Number(rest[1]));
    if (role === 'worker') await new Worker(channel, surveyOf(bundle)).serve();
    const command = withFlags(JSON.parse(rest[2]));
    const bridge = new Bridge(channel);
    const outcome = await drive(bundle, command, bridge).catch(outcomeOfFailure);
    if (command.reports) bridge.call('report', { message: outcome });
    else printEnding(outcome.ending);
  } else
    printEnding({
      code: 2,
      stdout: '',
      stderr: 'Run main.py, in this folder, with spark-submit.\n',
    });
  // The job may have left a connection open.
  process.stdout.write('', () => process.stderr.write('', () => process.exit()));
}
