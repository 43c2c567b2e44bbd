import type { MessagePort, Worker } from 'node:worker_threads';
import { load, locatePackage } from '../../support/load.ts';
import { WORKER } from './s3-worker.ts';

// Actions are synchronous and the AWS SDK is not, so it runs in a thread that this one waits for.

const TIMEOUT_MS = 180_000;

export interface S3Reply {
  readonly bytes?: Uint8Array;
  readonly Contents?: readonly {
    readonly Key: string;
    readonly Size: number;
    readonly ETag?: string;
  }[];
  readonly NextContinuationToken?: string;
  readonly ContentRange?: string;
  readonly ETag?: string;
  /** Why `bytes` stop short, if they do. */
  readonly dropped?: string;
}

export class S3Error extends Error {
  readonly status: number | undefined;

  constructor(message: string, status: number | undefined) {
    super(message);
    this.status = status;
  }
}

interface Thread {
  readonly worker: Worker;
  readonly port: MessagePort;
  readonly signal: Int32Array;
  readonly settings: string;
}

let thread: Thread | undefined;

const threads = (): typeof import('node:worker_threads') => load('node:worker_threads');

function startThread(settings: string): Thread {
  const sdkPath = locatePackage('@aws-sdk/client-s3');
  if (!sdkPath)
    throw new Error('Reading from S3 needs the AWS SDK: npm install @aws-sdk/client-s3');
  const { port1, port2 } = new (threads().MessageChannel)();
  const signal = new Int32Array(new SharedArrayBuffer(4));
  const worker = new (threads().Worker)(WORKER, {
    eval: true,
    execArgv: ['--no-warnings'],
    env: { ...process.env },
    workerData: { sdkPath, port: port2, signal },
    transferList: [port2],
  });
  worker.unref();
  return { worker, port: port1, signal, settings };
}

function stopThread(): void {
  thread?.worker.terminate();
  thread = undefined;
}

export function callS3(
  address: string,
  command: 'ListObjectsV2Command' | 'GetObjectCommand',
  input: object,
): S3Reply {
  const settings = JSON.stringify(
    Object.entries(process.env).filter(([name]) => /^(AWS_|HOME$)/.test(name)),
  );
  if (thread?.settings !== settings) stopThread();
  thread ??= startThread(settings);
  const { port, signal } = thread;
  Atomics.store(signal, 0, 0);
  port.postMessage({ command, input });
  if (Atomics.wait(signal, 0, 0, TIMEOUT_MS) === 'timed-out') {
    stopThread();
    throw new Error(`Cannot read ${address}: S3 gave no answer in ${TIMEOUT_MS / 1000} seconds.`);
  }
  const reply = threads().receiveMessageOnPort(port)?.message as S3Reply & {
    error?: string;
    status?: number;
  };
  if (reply.status === 412)
    throw new S3Error(
      `${address} has changed since it was listed. Read it again, with a new RDD.`,
      412,
    );
  if (reply.error) throw new S3Error(`Cannot read ${address}. ${reply.error}`, reply.status);
  return reply;
}
