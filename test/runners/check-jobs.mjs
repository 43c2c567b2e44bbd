// Jobs in a project that has installed the package. `run` gives a command's output, or throws.
import { deepStrictEqual, strictEqual } from 'node:assert';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';

function write(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

const BUNDLED = `const sc = new SparkContext();
const rows = sc.csvFile('data/*.{csv,gz}');
rows.saveAsCsvFile('out', { mode: 'overwrite', gzip: true });
console.log(JSON.stringify([
  sc.csvFile('out').collect(),
  sc.textFile('data/korean.txt', { encoding: 'euc-kr' }).first(),
  rows.trace({ format: 'html' }).includes('<svg'),
]));`;

/** `away` is a folder with no node_modules above it. */
export function checkBundles(project, away, run) {
  write(project, {
    'imports.mjs': `import { SparkContext } from 'rddkit';\n${BUNDLED}`,
    'requires.cjs': `const { SparkContext } = require('rddkit');\n${BUNDLED}`,
  });
  write(away, {
    'data/a.csv': 'n,s\n1,x\n',
    'data/b.gz': gzipSync('n,s\n2,y\n'),
    'data/korean.txt': Buffer.from([0xb0, 0xa1]),
  });
  for (const [flags, bundle] of [
    ['imports.mjs --format=esm', 'a.mjs'],
    ['imports.mjs --format=cjs --minify', 'b.cjs'],
    ['requires.cjs --format=cjs', 'c.cjs'],
  ]) {
    const command = `esbuild ${flags} --bundle --platform=node --log-level=warning`;
    strictEqual(run(project, `${command} --outfile=${join(away, bundle)}`), '');
    deepStrictEqual(JSON.parse(run(away, `node ${bundle}`)), [
      [
        { n: '1', s: 'x' },
        { n: '2', s: 'y' },
      ],
      '가',
      true,
    ]);
  }
}

export function checkCommand(project, run) {
  write(project, {
    'etl/tsconfig.json': '{ "files": [], "references": [{ "path": "./tsconfig.jobs.json" }] }',
    'etl/tsconfig.jobs.json': '{ "compilerOptions": { "paths": { "@lib/*": ["./lib/*"] } } }',
    'etl/lib/size.ts': 'export const size: number = 2;',
    'etl/job.ts': `import { size } from '@lib/size';
      export const analyze = (sc) => ({ rows: [sc.range(size)], stats: sc.range(size).stats() });`,
  });
  const { rows, stats } = JSON.parse(run(project, 'rddkit run etl/job.ts --json'));
  deepStrictEqual([rows, stats.mean], [[[0, 1]], 0.5]);
  run(project, 'rddkit build etl/job.ts');
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  strictEqual(run(project, 'rddkit --version'), `${version}\n`);
}
