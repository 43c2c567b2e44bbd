import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { project } from './project.ts';

const HOSTILE = '</code></pre><script>console.log(1)</script><img src=x onerror=console.log(2)>';

test('the report shows the source and its mutants offline, and text stays text', async () => {
  const source = `export const kept = (rdd) =>
  // rddkit-ignore distinct: ${HOSTILE}
  rdd.filter((text) => text !== '${HOSTILE}');`;
  const { run, folder } = project({
    'job.ts': source,
    'a.test.ts': `test('${HOSTILE}', () => expect(job.kept(rows(['a', '${HOSTILE}'])).first()).toBe('a'));`,
  });
  await run('mutate', '--report', 'out.html');
  const browser = await chromium.launch({
    executablePath:
      process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim(),
    args: ['--disable-background-networking', '--disable-quic'],
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ offline: true });
  const events = [];
  page.on('request', (request) => events.push(request.url()));
  page.on('console', (message) => events.push(message.text()));
  const url = pathToFileURL(join(folder, 'out.html')).href;
  await page.goto(url);

  expect(await page.locator('#summary').innerText()).toBe(
    '3 mutants: 1 killed, 1 survived, 1 marked as intended. Score: 50%',
  );
  expect(await page.locator('.line').allTextContents()).toEqual(source.split('\n'));
  expect(await page.locator('.line.bad').getAttribute('data-number')).toBe('3');
  expect(await page.locator('.survived pre').innerText()).toContain(`+ '${HOSTILE}'`);
  expect(await page.locator('.killed').isVisible()).toBe(false);
  await page.getByText('1 caught').click();
  await page.locator('.killed summary').click();
  expect(await page.locator('.killed pre').innerText()).toBe(`"${HOSTILE}" failed.`);
  expect([await page.locator('img, script').count(), events]).toEqual([0, [url]]);
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });
});
