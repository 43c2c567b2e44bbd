import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { RDD } from 'rddkit';
import * as matchers from 'rddkit/matchers';
import { expect, test } from 'vitest';
import { project } from '../mutation/project.ts';
import { testSnippetsOf } from './snippets.ts';

const pages = [
  'README.md',
  ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? [`docs/${name}`] : [])),
];

for (const page of pages) if (page !== 'docs/spark.md') testSnippetsOf(page);

test.each(pages)('the links in %s lead somewhere', (page) => {
  const targets = [...readFileSync(page, 'utf8').matchAll(/\]\(([^)#]+)[^)]*\)/g)].map(
    ([, target]) => join(dirname(page), target),
  );
  expect(targets.filter((target) => !existsSync(target))).toEqual([]);
});

test.each([
  [
    'docs/pyspark.md',
    Object.getOwnPropertyNames(RDD.prototype).filter(
      (name) => !['constructor', 'toString'].includes(name),
    ),
  ],
  ['docs/matchers.md', Object.keys(matchers)],
])('%s lists every name', (page, names) => {
  const text = readFileSync(page, 'utf8');
  expect(names.filter((name) => !new RegExp(`\`${name}\\b`).test(text))).toEqual([]);
});

test('docs/mutation.md shows what the commands print for its example', async () => {
  const page = readFileSync('docs/mutation.md', 'utf8');
  const files = [...page.matchAll(/```js\n(\/\/ (\S+)\n.*?)```/gs)];
  const { run } = project(Object.fromEntries(files.map(([, code, name]) => [name, code])));
  for (const command of ['coverage', 'mutate']) {
    const [, shown] = new RegExp(`<!-- ${command} -->\n\`{3}text\n(.*?)\`{3}`, 's').exec(page);
    expect((await run(command)).stdout).toContain(shown);
  }
});
