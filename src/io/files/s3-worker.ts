/** The thread that talks to S3. It is text, so that it needs no file of its own in any bundle. */
export const WORKER = `
const { workerData: { sdkPath, port, signal } } = require('node:worker_threads');
const { env } = process;
let sdk, connection;

const described = (error) => error.name + ': ' + (error.message || error.code);

async function connect() {
  sdk = require(sdkPath);
  const { config } = new sdk.S3Client({});
  const endpoint = await config.serviceConfiguredEndpoint?.();
  const settings = {
    region: env.AWS_REGION || env.AWS_DEFAULT_REGION || (await config.region().catch(() => 'us-east-1')),
    followRegionRedirects: true,
    forcePathStyle: Boolean(endpoint ?? env.AWS_ENDPOINT_URL_S3 ?? env.AWS_ENDPOINT_URL),
    requestHandler: { connectionTimeout: 10_000, socketTimeout: 30_000 },
  };
  const client = new sdk.S3Client(settings);
  try {
    await client.config.credentials();
    return { client };
  } catch (error) {
    const unsigned = {
      credentials: { accessKeyId: '', secretAccessKey: '' },
      signer: { sign: async (request) => request },
    };
    return { client: new sdk.S3Client({ ...settings, ...unsigned }), unsigned: described(error) };
  }
}

// What arrives before a connection drops is kept, and the caller asks for the rest.
async function received(body) {
  const chunks = [];
  let dropped;
  body.setTimeout?.(30_000, () => body.destroy(new Error('the connection went silent')));
  try {
    for await (const chunk of body) chunks.push(chunk);
  } catch (error) {
    dropped = described(error);
    if (/checksum/i.test(dropped)) throw error;
  }
  return { bytes: new Uint8Array(Buffer.concat(chunks)), dropped };
}

port.on('message', async ({ command, input }) => {
  try {
    connection ??= await connect();
    const output = await connection.client.send(new sdk[command](input));
    const { Body, Contents, NextContinuationToken, ContentRange, ETag } = output;
    const body = Body && (await received(Body));
    port.postMessage({ ...body, Contents, NextContinuationToken, ContentRange, ETag }, body ? [body.bytes.buffer] : []);
  } catch (error) {
    const status = error.$metadata?.httpStatusCode;
    const unsigned = status === 403 && connection?.unsigned;
    const hint = unsigned ? ' The request was not signed, since no credentials were found. ' + unsigned : '';
    port.postMessage({ error: described(error) + hint, status });
  }
  Atomics.store(signal, 0, 1);
  Atomics.notify(signal, 0);
});
`;
