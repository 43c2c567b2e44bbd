import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, test } from 'vitest';

// A folder may import only from those before it. '.' is the public API, at the top of src.
const LAYERS = `support values support/text support/checks
  engine/origins engine/tasks engine/operations engine/plan engine/fast engine/actions engine/local
  io closures recording compare views . property cluster mutation cli spark`.split(/\s+/);

/** The innermost folder of a file that is a layer. */
const layerOf = (path) => {
  const [top, inner] = dirname(path).split(sep);
  return LAYERS.indexOf(LAYERS.includes(`${top}/${inner}`) ? `${top}/${inner}` : top);
};

test('src imports in one direction, and never from matchers or a runner', () => {
  const files = readdirSync('src', { recursive: true }).filter((file) => file.endsWith('.ts'));
  const wrong = files.flatMap((file) =>
    [...readFileSync(join('src', file), 'utf8').matchAll(/^(?:import|export|\}) .*from '(.+)';$/gm)]
      .map(([, target]) => target)
      .filter((target) => {
        if (!target.startsWith('.')) return /vitest|jest|^expect$/.test(target);
        const layer = layerOf(relative('src', join('src', dirname(file), target)));
        return layer < 0 || layer > layerOf(file);
      })
      .map((target) => `${file} imports ${target}`),
  );
  expect(files.length).toBeGreaterThan(50);
  expect(wrong).toEqual([]);
});

test("src uses no global that Jest's jsdom environment lacks", () => {
  const files = readdirSync('src', { recursive: true }).filter((file) => file.endsWith('.ts'));
  const wrong = files.filter((file) => {
    const code = readFileSync(join('src', file), 'utf8');
    const used = code.match(/(?<=new )Text(De|En)coder|\bstructuredClone(?=\()/g) ?? [];
    return used.some((name) => !new RegExp(`import .*${name}.* from 'node:util'`).test(code));
  });
  expect(wrong).toEqual([]);
});
