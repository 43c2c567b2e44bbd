/** The command was used wrongly, as opposed to a job that failed. It ends with exit code 2. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

export const USAGE = `Usage:
  rddkit run    <job> [name=value ...] [--json] [--trace] [--report <file.html>] [--conf <key=value> ...]
  rddkit submit <job> [name=value ...] [--json] [--master <url>] [--conf <key=value> ...]
  rddkit build  <job> [--out <folder>]
  rddkit coverage [test files] [--runner vitest|jest] [--json] [--min <percent>]
  rddkit mutate   [test files] [--runner vitest|jest] [--json] [--min <percent>] [--report <file.html>]
  rddkit --version

  run       runs a job in this process
  submit    runs it on Apache Spark
  build     writes a folder that spark-submit can run
  coverage  lists the dataflow cases that no test reaches
  mutate    lists the changes to a stage that no test would notice

  --json    prints the result alone, as JSON
  --trace   prints each action's stages and rows to standard error
  --report  writes an HTML report of the run
  --conf    sets one of Spark's settings, which sc.getConf() gives
  --runner  names the test runner, where both are installed
  --min     fails with exit code 1 below this score
  --help    after a job, lists the job's arguments`;
