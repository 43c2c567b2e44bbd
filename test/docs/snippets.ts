import 'rddkit/vitest';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { SparkContext } from 'rddkit';
import { expect, test, vi } from 'vitest';
import { z } from 'zod';

// Each `ts` block of a page runs as a module, and may use what earlier blocks export. A block that
// is followed by `<!-- fails -->` or `<!-- prints -->` must give the text under that mark.
// UPDATE_DOCS=1 rewrites those texts.

const SNIPPET =
  /```ts\n([\s\S]*?)```(?:(?:(?!```)[\s\S])*?<!-- (fails|prints) -->\n+```text\n([\s\S]*?)```)?/g;

async function outputOf(code, folder) {
  const printed = [];
  const log = vi.spyOn(console, 'log').mockImplementation((text) => printed.push(text));
  const scope = { sc: new SparkContext(), SparkContext, expect, z, test: (_, body) => body() };
  for (const [name, value] of Object.entries(scope)) vi.stubGlobal(name, value);
  mkdirSync(folder, { recursive: true });
  const runnable = code
    .replace(/^import .* from 'vitest';$/m, '')
    .replace(/^(.*); \/\/ => (.*)$/gm, 'expect($1).toEqual($2);');
  writeFileSync(`${folder}/example.test.ts`, runnable);
  try {
    Object.assign(globalThis, await import(resolve(folder, 'example.test.ts')));
    return { prints: printed.join('\n') };
  } catch (error) {
    return { error, fails: error.message };
  } finally {
    log.mockRestore();
  }
}

export function testSnippetsOf(page) {
  const snippets = [...readFileSync(page, 'utf8').matchAll(SNIPPET)];
  for (const [number, [whole, code, kind, text]] of snippets.entries()) {
    test(`${page}, snippet ${number + 1}`, async () => {
      const folder = `.cache/snippets/${page}/${number}`;
      const output = await outputOf(code, folder);
      if (kind !== 'fails' && output.error) throw output.error;
      if (!kind) return;
      const shown = `${stripVTControlCharacters(output[kind]).replace(/\.cache\/snippets\/\S+\/(?=example)/g, '')}\n`;
      if (!process.env.UPDATE_DOCS) return expect(shown).toBe(text);
      const updated = `${whole.slice(0, whole.length - text.length - 3)}${shown}\`\`\``;
      writeFileSync(
        page,
        readFileSync(page, 'utf8').replace(whole, () => updated),
      );
    });
  }
}
