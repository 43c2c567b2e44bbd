/** The command was used wrongly, as opposed to a job that failed. It ends with exit code 2. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

export const USAGE = `Usage:
  rddkit run    <job> [name=value ...] [--json] [--trace] [--report <file.html>] [--conf <key=value> ...]
  rddkit submit <job> [name=value ...] [--json] [--master <url>] [--conf <key=value> ...]
  rddkit build  <job> [--out <folder>]
  rddkit --version

  run       runs a job in this process
  submit    runs it on Apache Spark
  build     writes a folder that spark-submit can run

  --json    prints the result alone, as JSON
  --trace   prints each action's stages and rows to standard error
  --report  writes an HTML report of the run
  --conf    sets one of Spark's settings, which sc.getConf() gives
  --help    after a job, lists the job's arguments`;
