import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { tidyAfterKill } from '../../io/save/lock.ts';
import type { RunEvent } from '../../support/events.ts';
import type { BridgeMessage, DriverCommand, Outcome } from '../protocol.ts';
import { BRIDGE } from './bundle.ts';
import { findSparkSubmit } from './tools.ts';

export interface ApplicationOptions {
  readonly name: string;
  readonly master?: string;
  readonly conf?: Readonly<Record<string, string>>;
  /** Receives what the job and its tasks print. */
  print(line: string): void;
  onProgress?(event: RunEvent): void;
}

const KEPT_LOG_LINES = 40;
const STOP_GRACE_MS = 5000;

/** One spark-submit process, which runs the jobs that it is sent, one at a time. */
export class Application {
  readonly #folder = mkdtempSync(join(tmpdir(), 'rddkit-'));
  readonly #options: ApplicationOptions;
  readonly #child: ChildProcess;
  readonly #closed: Promise<unknown>;
  readonly #control: Promise<{ socket: Socket; messages: AsyncIterator<string> }>;
  readonly #log: string[] = [];
  readonly #outputFolders = new Map<string, number>();
  #queue: Promise<unknown> = Promise.resolve();
  #bundles = 0;
  #socket: Socket | undefined;

  constructor(program: string, options: ApplicationOptions) {
    this.#options = options;
    const address = join(this.#folder, 'control');
    const server = createServer().listen(address);
    const env = {
      ...process.env,
      RDDKIT_CONTROL: address,
      RDDKIT_DRIVER_NODE: process.execPath,
      PYTHONDONTWRITEBYTECODE: '1',
    };
    // In a process group of its own, so that all it starts can be ended together.
    this.#child = spawn(program, [...flagsFor(options), join(BRIDGE, 'main.py')], {
      env,
      detached: true,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    for (const input of [this.#child.stdout, this.#child.stderr] as Readable[])
      createInterface({ input }).on('line', (line) => this.#heard(line));
    this.#closed = once(this.#child, 'close')
      .catch((error) => this.#log.push(error.message))
      .finally(() => server.close());
    const connected = once(server, 'connection').then(([socket]) => {
      this.#socket = socket.on('error', () => {});
      return { socket, messages: createInterface({ input: socket })[Symbol.asyncIterator]() };
    });
    this.#control = Promise.race([
      connected,
      this.#closed.then(() => Promise.reject(this.#crash('could not start'))),
    ]);
    this.#control.catch(() => {});
  }

  static start(options: ApplicationOptions): Application {
    return new Application(findSparkSubmit(process.env), options);
  }

  async started(): Promise<void> {
    await this.#control;
  }

  /** Keeps a bundle where Spark can read it. */
  store(code: string): string {
    const path = join(this.#folder, `job-${this.#bundles++}.mjs`);
    writeFileSync(path, code);
    return path;
  }

  run(bundle: string, command: DriverCommand): Promise<Outcome> {
    const outcome = this.#queue.then(() => this.#run(bundle, command));
    this.#queue = outcome.catch(() => {});
    return outcome;
  }

  /** Ends Spark and every process that it started. */
  async stop(): Promise<void> {
    this.#socket?.end();
    // A running job, or a Spark that is still starting, would not notice the connection close.
    this.#signal('SIGTERM');
    const impatience = setTimeout(() => this.#signal('SIGKILL'), STOP_GRACE_MS);
    await this.#closed;
    clearTimeout(impatience);
    this.#signal('SIGKILL');
    for (const [folder, pid] of this.#outputFolders) tidyAfterKill(folder, pid);
    rmSync(this.#folder, { recursive: true, force: true });
  }

  async #run(bundle: string, command: DriverCommand): Promise<Outcome> {
    const { socket, messages } = await this.#control;
    socket.write(
      `${JSON.stringify({ bundle, command: JSON.stringify({ ...command, reports: true }) })}\n`,
    );
    let outcome: Outcome | undefined;
    for (let next = await messages.next(); !next.done; next = await messages.next()) {
      const message = JSON.parse(next.value) as BridgeMessage;
      if (message.type === 'end') outcome = message;
      else if (message.type === 'save') this.#outputFolders.set(message.folder, message.pid);
      else if (message.type !== 'exit') this.#options.onProgress?.(message);
      else if (outcome) return outcome;
      else
        throw new Error(
          message.error ?? `The job ended before it returned, with exit code ${message.code}.`,
        );
    }
    throw this.#crash('has stopped');
  }

  #heard(line: string): void {
    if (!/^\s+at /.test(line)) this.#log.splice(0, this.#log.push(line) - KEPT_LOG_LINES);
    // Until Spark is up, all that is printed is Spark's own.
    if (this.#socket?.writable) this.#options.print(line);
  }

  #crash(what: string): Error {
    const telling = this.#log.filter((line) =>
      /^[\w.: "]*(Exception|Error)\b|not found|No such file/.test(line),
    );
    return new Error(
      `Spark ${what}:\n${(telling.length > 0 ? telling : this.#log).slice(-5).join('\n')}`,
    );
  }

  #signal(signal: NodeJS.Signals): void {
    try {
      process.kill(-(this.#child.pid as number), signal);
    } catch {
      // The group has ended.
    }
  }
}

function flagsFor({ name, master, conf }: ApplicationOptions): string[] {
  const isLocal = (master ?? conf?.['spark.master'])?.startsWith('local') ?? false;
  const settings = {
    'spark.log.level': 'OFF',
    'spark.ui.showConsoleProgress': 'false',
    ...(isLocal && {
      'spark.rddkit.node': process.execPath,
      'spark.driver.bindAddress': '127.0.0.1',
      'spark.driver.host': '127.0.0.1',
    }),
    ...conf,
  };
  return [
    '--name',
    conf?.['spark.app.name'] ?? name,
    ...(master ? ['--master', master] : []),
    ...Object.entries(settings).flatMap(([key, value]) => ['--conf', `${key}=${value}`]),
  ];
}
