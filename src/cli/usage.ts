/** The command was used wrongly, as opposed to a job that failed. It ends with exit code 2. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

export const USAGE = `Usage:
  rddkit run    <job> [name=value ...] [--json] [--trace] [--report <file.html>]
  rddkit submit <job> [name=value ...] [--json] [--master <url>] [--conf <key=value> ...]
  rddkit build  <job> [--out <folder>]

  run       runs a job in this process
  submit    runs it on Apache Spark
  build     writes a folder that spark-submit can run

  --json    prints the result alone, as JSON
  --trace   prints each action's stages and rows to standard error
  --report  writes an HTML report of the run
  --help    after a job, lists the job's arguments`;
