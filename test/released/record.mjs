// node test/released/record.mjs <a built checkout of a release> <its commit>
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { inspect } from 'node:util';
import { SAVES, snapshotsBy } from './stored.mjs';
import { surfaceOf } from './surface.mjs';

const [root, commit] = [resolve(process.argv[2]), process.argv[3]];
const rddkit = await import(join(root, 'dist/index.mjs'));
const matchers = await import(join(root, 'dist/matchers.mjs'));
const folder = join('fixtures/released', commit);
const store = (name, data) =>
  writeFileSync(join(folder, name), `${JSON.stringify(data, null, 2)}\n`);

mkdirSync(folder, { recursive: true });
const usage = String(execFileSync(process.execPath, [join(root, 'dist/cli.mjs'), '--help']));
store('surface.json', surfaceOf(root, usage));
store('snapshots.json', snapshotsBy(rddkit, matchers));
const sc = new rddkit.SparkContext();
const rows = Object.entries(SAVES).map(([name, [save, reader, options]]) => {
  const path = join(folder, 'saved', name);
  save(sc, path);
  const read = sc[reader](path, options).collect();
  return [name, read.map((row) => inspect(row, { depth: null, breakLength: Infinity }))];
});
store('rows.json', Object.fromEntries(rows));
