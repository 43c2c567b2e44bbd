// The Python environment of the Spark tests and the benchmark. Run this file to create it.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const venv = fileURLToPath(new URL('../../.venv', import.meta.url));
const requirements = fileURLToPath(new URL('requirements.txt', import.meta.url));

export const python = join(venv, 'bin', 'python');

/** Puts this environment's Spark first, and keeps it on loopback. */
export const sparkEnvironment = {
  PATH: join(venv, 'bin') + delimiter + process.env.PATH,
  PYSPARK_PYTHON: python,
  // PySpark refuses to hash a key on the driver without it, and spark-submit would set it.
  PYTHONHASHSEED: '0',
  SPARK_LOCAL_IP: '127.0.0.1',
  SPARK_LOCAL_HOSTNAME: 'localhost',
  AWS_EC2_METADATA_DISABLED: 'true',
};

/** The oldest Spark that rddkit supports, installed on first use. Gives its SPARK_HOME. */
export function oldSpark() {
  const folder = join(venv, 'spark-3.5');
  const install = [
    '-m',
    'pip',
    'install',
    '-q',
    '--no-deps',
    '--target',
    folder,
    'pyspark==3.5.10',
  ];
  if (!existsSync(folder)) execFileSync(python, install, { stdio: 'inherit' });
  return join(folder, 'pyspark');
}

/** The jar that gives Spark SQL its Avro format, fetched by Maven on first use. */
export function avroJar() {
  const [, version] = /^pyspark==(.+)$/m.exec(readFileSync(requirements, 'utf8'));
  const folder = fileURLToPath(new URL('../../.cache', import.meta.url));
  const jar = join(folder, `spark-avro_2.13-${version}.jar`);
  const artifact = `-Dartifact=org.apache.spark:spark-avro_2.13:${version}`;
  if (!existsSync(jar))
    execFileSync('mvn', ['-B', '-q', 'dependency:copy', artifact, `-DoutputDirectory=${folder}`], {
      stdio: 'inherit',
    });
  return jar;
}

export default function installPython() {
  const installed = join(venv, 'installed.txt');
  const wanted = readFileSync(requirements, 'utf8');
  if (existsSync(installed) && readFileSync(installed, 'utf8') === wanted) return;
  execFileSync('python3', ['-m', 'venv', '--clear', venv], { stdio: 'inherit' });
  execFileSync(python, ['-m', 'pip', 'install', '-q', '-r', requirements], { stdio: 'inherit' });
  writeFileSync(installed, wanted);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) installPython();
