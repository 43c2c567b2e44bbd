import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

function onPath(program: string, env: NodeJS.ProcessEnv): string | undefined {
  return (env.PATH ?? '')
    .split(delimiter)
    .filter(Boolean)
    .map((folder) => join(folder, program))
    .find(existsSync);
}

/** The path of spark-submit. Throws, saying what to install, if it could not run. */
export function findSparkSubmit(env: NodeJS.ProcessEnv): string {
  const program = env.SPARK_HOME
    ? join(env.SPARK_HOME, 'bin', 'spark-submit')
    : onPath('spark-submit', env);
  if (!program || !existsSync(program)) {
    const problem = env.SPARK_HOME
      ? `SPARK_HOME is ${env.SPARK_HOME}, which has no bin/spark-submit`
      : 'spark-submit is not on PATH, and SPARK_HOME is not set';
    throw new Error(`Spark was not found: ${problem}. To install it: pip install pyspark`);
  }
  if (env.JAVA_HOME ? !existsSync(join(env.JAVA_HOME, 'bin', 'java')) : !onPath('java', env)) {
    const problem = env.JAVA_HOME
      ? `JAVA_HOME is ${env.JAVA_HOME}, which has no bin/java`
      : 'java is not on PATH, and JAVA_HOME is not set';
    throw new Error(
      `Java was not found: ${problem}. To install it: apt-get install openjdk-17-jre-headless, or brew install openjdk@17`,
    );
  }
  if (!env.PYSPARK_PYTHON && !env.PYSPARK_DRIVER_PYTHON && !onPath('python3', env)) {
    throw new Error(
      'Python was not found: python3 is not on PATH, and PYSPARK_PYTHON is not set. To install it: apt-get install python3',
    );
  }
  return program;
}
