import { readFileSync } from 'node:fs';
import * as rddkit from 'rddkit';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';

const AsyncFunction = (async () => {}).constructor;
const DOCUMENTED =
  /\/\*\*\n((?:(?!\*\/)[\s\S])*)\*\/\s+(?:(?:export function|async|static|get|readonly) )*(\w+)/g;

function docsIn(path) {
  return [...readFileSync(path, 'utf8').matchAll(DOCUMENTED)].map(([, comment, name]) => {
    const [prose, example] = comment.replace(/^ *\* ?/gm, '').split('@example');
    return { name, prose: prose.replace(/\s+/g, ' '), example };
  });
}

const rddDocs = docsIn('src/rdd.ts');
const examples = [...rddDocs, ...docsIn('src/context.ts'), ...docsIn('src/job.ts')].filter(
  ({ example }) => example,
);

test.each([
  [rddkit.RDD, /(?=.*shuffle)(?=.*order)/i],
  [rddkit.SparkContext, /./],
])('every method of %o has a doc with an example', (type, wording) => {
  const isDocumented = (name) =>
    examples.some((doc) => doc.name === name && wording.test(doc.prose));
  const names = Object.getOwnPropertyNames(type.prototype).filter(
    (name) => !['constructor', 'toString'].includes(name),
  );
  expect(names.filter((name) => !isDocumented(name))).toEqual([]);
});

test.each(examples)('the example of $name gives what it says', async ({ example }) => {
  expect.hasAssertions();
  const code = example.replace(/^(.*); \/\/ => (.*)$/gm, 'expect($1).toEqual($2);');
  const scope = { ...rddkit, expect, sc: new rddkit.SparkContext(), directory: scratchFolder() };
  await new AsyncFunction(...Object.keys(scope), `{${code}}`)(...Object.values(scope));
});
