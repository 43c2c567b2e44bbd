import { execFileSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** Tests of the command line run the built package, so it must not be older than the source. */
export default function buildIfOutdated() {
  const sources = ['src', 'matchers'].flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((file) => join(folder, file)),
  );
  if (sources.every((file) => changedAt(file) < changedAt('dist/cli.mjs'))) return;
  execFileSync('npm', ['run', '--silent', 'prepare'], { stdio: 'inherit' });
}
