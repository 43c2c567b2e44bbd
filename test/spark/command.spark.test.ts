import { execFile, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { promisify } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { cli, startCli } from '../support/cli.ts';
import { scratchFolder } from '../support/scratch.ts';

const LOCAL = ['--master', 'local[2]', '--conf', 'spark.ui.enabled=false'];
const FAULTS = 'test/spark/jobs/faults.ts';

/** Marks the environment of a command, so that whatever it starts can be found again. */
function tagged() {
  const tag = randomUUID();
  const hasTag = (pid) => {
    try {
      return readFileSync(`/proc/${pid}/environ`, 'utf8').includes(tag);
    } catch {
      return false;
    }
  };
  const running = () => readdirSync('/proc').filter((name) => /^\d+$/.test(name) && hasTag(name));
  onTestFinished(() => {
    for (const pid of running()) process.kill(Number(pid), 'SIGKILL');
  });
  return {
    env: { TEST_TAG: tag },
    allEnded: () => vi.waitFor(() => expect(running()).toEqual([]), 5000),
  };
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  server.close();
  return port;
}

test('--json prints the result alone, and no process is left', async () => {
  const { env, allEnded } = tagged();
  const { code, stdout, stderr } = await cli(['submit', FAULTS, 'name=logs', '--json', ...LOCAL], {
    env,
  });
  expect([code, stdout, stderr]).toEqual([0, '3\n', 'from a task\n'.repeat(3)]);
  await allEnded();
});

test("Spark's jobs are named after the stages", async () => {
  const folder = scratchFolder();
  const logging = [
    `dir=${folder}`,
    'enabled=true',
    'compress=false',
    'rolling.enabled=false',
  ].flatMap((setting) => ['--conf', `spark.eventLog.${setting}`]);
  await cli(['submit', FAULTS, 'name=logs', ...LOCAL, ...logging]);
  const [log] = readdirSync(folder).filter((name) => !name.startsWith('.'));
  expect(readFileSync(`${folder}/${log}`, 'utf8')).toContain(
    '"spark.job.description":"range → map → sum"',
  );
});

test('a failure prints no Java trace, and no process is left', async () => {
  const { env, allEnded } = tagged();
  const { code, stderr } = await cli(['submit', FAULTS, 'name=throws', ...LOCAL], { env });
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/^map\(check\) failed: too big\n(.*\n){4}$/),
  ]);
  await allEnded();
});

test('Ctrl-C leaves no process and no output', async () => {
  const { env, allEnded } = tagged();
  const folder = scratchFolder();
  const { child, output, done } = startCli(
    ['submit', FAULTS, 'name=spins', `out=${folder}/out`, ...LOCAL],
    { env },
  );
  await vi.waitFor(() => expect(output.stdout).toContain('spinning'), 90_000);
  child.kill('SIGINT');
  expect((await done).code).toBe(130);
  await allEnded();
  expect(readdirSync(folder)).toEqual([]);
});

test('a missing Node on the executors is explained', async () => {
  const { stderr } = await cli([
    'submit',
    FAULTS,
    'name=logs',
    ...LOCAL,
    '--conf',
    'spark.rddkit.node=no-node',
  ]);
  expect(stderr).toMatch(/^Spark failed: Node was not found as 'no-node'.*apt-get install nodejs/);
});

test('on a standalone cluster, a built job survives the loss of a Node worker and of an executor', async () => {
  const folder = scratchFolder({ 'markers/.keep': '' });
  expect(
    (await cli(['build', 'test/spark/jobs/survivor.ts', '--out', `${folder}/job`])).stdout,
  ).toContain('spark-submit');
  const env = {
    ...process.env,
    ...tagged().env,
    SPARK_DAEMON_MEMORY: '512m',
    SPARK_DAEMON_JAVA_OPTS: '-Dspark.master.rest.enabled=false',
  };
  const port = await freePort();
  const master = `spark://127.0.0.1:${port}`;
  const daemon = (type, ...args) =>
    spawn(
      'spark-class',
      [`org.apache.spark.deploy.${type}`, '--host', '127.0.0.1', '--webui-port', '0', ...args],
      { env, cwd: folder, stdio: 'ignore' },
    );
  daemon('master.Master', '--port', String(port));
  const isUp = () => promisify(execFile)('bash', ['-c', `: < /dev/tcp/127.0.0.1/${port}`]);
  await vi.waitFor(isUp, { timeout: 60_000, interval: 500 });
  for (const name of ['a', 'b'])
    daemon(
      'worker.Worker',
      '--cores',
      '1',
      '--memory',
      '1g',
      '--work-dir',
      `${folder}/${name}`,
      master,
    );

  const settings = [
    'spark.ui.enabled=false',
    'spark.executor.memory=600m',
    'spark.driver.host=127.0.0.1',
    'spark.log.level=OFF',
    'spark.scheduler.minRegisteredResourcesRatio=1',
    'spark.cores.max=2',
  ];
  const args = [
    '--master',
    master,
    ...settings.flatMap((setting) => ['--conf', setting]),
    'job/main.py',
    `markers=${folder}/markers`,
    '--json',
  ];
  const { stdout } = await promisify(execFile)('spark-submit', args, {
    env,
    cwd: folder,
    maxBuffer: 2 ** 26,
  });
  expect(stdout.split('\n')).toContain('[1999000,100,100]');
  expect(readdirSync(`${folder}/markers`)).toEqual(['.keep', 'executor', 'worker']);
});
