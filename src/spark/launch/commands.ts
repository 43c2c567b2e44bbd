import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, parse } from 'node:path';
import { type Command, settingsOf } from '../../cli/command.ts';
import { helped, printEnding } from '../../cli/output.ts';
import { ProgressBar } from '../../cli/progress.ts';
import { onInterrupt } from '../../cli/run.ts';
import { Application } from './application.ts';
import { BUNDLE_NAME, buildFolder, bundleJob } from './bundle.ts';

function shellWord(word: string): string {
  return /^[\w./][\w./:@-]*$/.test(word)
    ? word
    : `'${word.replace(/^-/, './-').replaceAll("'", "'\\''")}'`;
}

export async function build({ job, out = join('dist', parse(job).name) }: Command): Promise<void> {
  await buildFolder(job, out);
  printEnding(
    helped(
      `Built ${out}. Run it with:\n\n  spark-submit --master 'local[2]' ${shellWord(join(out, 'main.py'))} name=value ...`,
    ),
  );
}

/** Loads the job and checks its arguments, without waiting for Spark. */
function isUsable(code: string, words: readonly string[]): boolean {
  const folder = mkdtempSync(join(tmpdir(), 'rddkit-'));
  try {
    writeFileSync(join(folder, BUNDLE_NAME), code);
    const args = [
      '--enable-source-maps',
      join(folder, BUNDLE_NAME),
      'check',
      JSON.stringify({ words }),
    ];
    const { status, stderr } = spawnSync(process.execPath, args, {
      encoding: 'utf8',
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    if (status !== 0)
      printEnding({
        code: status === 2 ? 2 : 1,
        stdout: '',
        stderr: stderr.replace(/^\s+at .*\n|\nNode\.js v.*\n/gm, ''),
      });
    return status === 0;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export async function submitAndPrint({ job, words, json, master, conf }: Command): Promise<void> {
  const settings = settingsOf({ conf });
  const progress = new ProgressBar();
  const print = (line: string): void => {
    progress.erase();
    (json ? console.error : console.log)(line);
  };
  // Spark starts while the job is bundled. That it is missing is told after what is wrong with the job.
  const starting = (async () =>
    Application.start({
      name: parse(job).name,
      master,
      conf: settings,
      print,
      onProgress: (event) => progress.update(event),
    }))();
  const stop = (): Promise<void> =>
    starting.then(
      (spark) => spark.stop(),
      () => {},
    );
  starting.catch(() => {});
  const interrupt = onInterrupt(stop);
  try {
    const code = await bundleJob(job);
    if (!isUsable(code, words)) return;
    const spark = await starting;
    const { ending } = await spark.run(spark.store(code), { words, json });
    progress.stop();
    if (!interrupt.wasInterrupted) printEnding(ending);
  } catch (error) {
    if (!interrupt.wasInterrupted) throw error;
  } finally {
    progress.stop();
    await stop();
    if (interrupt.wasInterrupted) console.error('Interrupted.');
  }
}
