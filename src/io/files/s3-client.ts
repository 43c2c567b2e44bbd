import type { MessagePort, Worker } from 'node:worker_threads';
import { load, locatePackage } from '../../support/load.ts';

// Actions are synchronous and the AWS SDK is not, so it runs in a thread that this one waits for.

const WORKER = `
const { workerData: { sdkPath, port, signal } } = require('node:worker_threads');
let sdk, client;
port.on('message', async ({ command, input }) => {
  try {
    sdk ??= require(sdkPath);
    const { env } = process;
    client ??= new sdk.S3Client({
      region: env.AWS_REGION ?? env.AWS_DEFAULT_REGION ?? 'us-east-1',
      followRegionRedirects: true,
      forcePathStyle: Boolean(env.AWS_ENDPOINT_URL_S3 ?? env.AWS_ENDPOINT_URL),
      requestHandler: { connectionTimeout: 10_000, socketTimeout: 30_000 },
    });
    const { Body, Contents, NextContinuationToken } = await client.send(new sdk[command](input));
    const bytes = Body && new Uint8Array(await Body.transformToByteArray());
    port.postMessage({ bytes, Contents, NextContinuationToken }, bytes ? [bytes.buffer] : []);
  } catch (error) {
    port.postMessage({ error: error.name + ': ' + (error.message || error.code) });
  }
  Atomics.store(signal, 0, 1);
  Atomics.notify(signal, 0);
});
`;

const TIMEOUT_MS = 180_000;

export interface S3Reply {
  readonly bytes?: Uint8Array;
  readonly Contents?: readonly {
    readonly Key: string;
    readonly Size: number;
    readonly ETag?: string;
  }[];
  readonly NextContinuationToken?: string;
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
    Object.entries(process.env).filter(([name]) => name.startsWith('AWS_')),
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
  const reply = threads().receiveMessageOnPort(port)?.message as S3Reply & { error?: string };
  if (reply.error) throw new Error(`Cannot read ${address}. ${reply.error}`);
  return reply;
}
