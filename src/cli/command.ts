import { statSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { UsageError } from './usage.ts';

const FLAGS = {
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
  json: { type: 'boolean' },
  trace: { type: 'boolean' },
  report: { type: 'string' },
  master: { type: 'string' },
  conf: { type: 'string', multiple: true },
  out: { type: 'string' },
} as const;

const FLAGS_OF = {
  run: ['help', 'json', 'trace', 'report', 'conf'],
  submit: ['help', 'json', 'master', 'conf'],
  build: ['help', 'out'],
};

export interface Command {
  readonly name: keyof typeof FLAGS_OF;
  readonly job: string;
  /** The job's own arguments, each `name=value`. */
  readonly words: readonly string[];
  readonly help?: boolean;
  readonly json?: boolean;
  readonly trace?: boolean;
  readonly report?: string;
  readonly master?: string;
  readonly conf?: readonly string[];
  readonly out?: string;
}

/** A job to act on, or a question about rddkit itself. */
export function parseCommand(argv: string[]): Command | 'help' | 'version' {
  const { values, positionals } = parseFlags(argv);
  const [name, job, ...words] = positionals;
  if ('version' in values) return 'version';
  if (values.help && job === undefined) return 'help';
  if (name === undefined)
    throw new UsageError('Name a command: run, submit, build, coverage or mutate.');
  if (!Object.hasOwn(FLAGS_OF, name))
    throw new UsageError(
      `There is no command "${name}". Use run, submit, build, coverage or mutate.`,
    );
  const stray = Object.keys(values).find(
    (flag) => !FLAGS_OF[name as Command['name']].includes(flag),
  );
  if (stray) throw new UsageError(`rddkit ${name} has no option --${stray}.`);
  if (job === undefined) throw new UsageError(`Name the job's file: rddkit ${name} job.ts`);
  if (!statSync(job, { throwIfNoEntry: false })?.isFile())
    throw new UsageError(`There is no job file at ${job}.`);
  if (name === 'build' && words.length > 0)
    throw new UsageError("Give the job's arguments to spark-submit, not to rddkit build.");
  return { ...values, name: name as Command['name'], job, words };
}

export function settingsOf({ conf = [] }: Pick<Command, 'conf'>): Record<string, string> {
  const entries = conf.map((word) => /^([^=]+)=(.*)$/s.exec(word)?.slice(1));
  if (entries.includes(undefined)) throw new UsageError('--conf takes key=value.');
  return Object.fromEntries(entries as string[][]);
}

function parseFlags(args: string[]): { values: Partial<Command>; positionals: string[] } {
  try {
    return parseArgs({ args, options: FLAGS, allowPositionals: true });
  } catch (error) {
    const [, unknown] = /^Unknown option '(.*?)'/.exec((error as Error).message) ?? [];
    throw new UsageError(
      unknown
        ? `There is no option ${unknown}. A job's own arguments are written name=value.`
        : (error as Error).message,
    );
  }
}
