import 'rddkit/vitest';
import { execFileSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { SparkContext } from 'rddkit';
import { afterAll, expect, test, vi } from 'vitest';
import { weightedMarks } from '../../fixtures/jobs/marks.ts';
import { messageOf } from '../support/messages.ts';
import { scratchFile, scratchFolder } from '../support/scratch.ts';

const executablePath =
  process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
const browser = await chromium.launch({
  executablePath,
  args: ['--disable-background-networking', '--disable-quic'],
});
afterAll(() => browser.close());

async function open(path) {
  const page = await browser.newPage({ viewport: { width: 1180, height: 720 }, offline: true });
  const events = [];
  page.on('request', (request) => events.push(request.url()));
  page.on('pageerror', (error) => events.push(error.message));
  page.on('console', (message) => events.push(message.text()));
  const url = pathToFileURL(path).href;
  await page.goto(url);
  return { page, surprises: () => events.filter((event) => event !== url) };
}

/** Weighs a mark. The weight is a percentage. */
function applyPercentage([subject, [weight, mark]]) {
  return [subject, (weight * Math.min(mark, 58)) / 100];
}

test('a failure opens on the wrong stage, and clicks show rows and origins', async () => {
  vi.stubEnv('RDDKIT_REPORT', scratchFolder());
  const right = weightedMarks(new SparkContext());
  const planted = weightedMarks(new SparkContext(), applyPercentage);
  const message = messageOf(() =>
    expect(planted).toHaveStageOutput({ map: right.stage('map'), reduceByKey: right }),
  );
  const { page, surprises } = await open(/Report: (.*)$/.exec(message)[1]);
  const panel = page.locator('section:visible');
  expect(await panel.innerText()).toMatch(
    /^map\(applyPercentage\)[\s\S]*\['science', 14.5\] came from/,
  );
  // SCREENSHOT=docs/report.png renews the picture in the docs.
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });

  await page.locator('.stage', { hasText: 'join' }).click();
  expect(await panel.innerText()).toMatch(/3 \+ 6 in · 6 rows out · shuffle\s+12 partitions/);
  await panel.locator('.row', { hasText: '[50, 56]' }).click();
  expect(await panel.locator('.origin:visible').innerText()).toMatch(
    /parallelize#1 +\['math', 56\]/,
  );
  expect(surprises()).toEqual([]);
});

test('row text and names stay text', async () => {
  const hostile = '</script><script>console.log(1)</script><img src=x onerror=console.log(2)>';
  const html = new SparkContext()
    .parallelize([{ [hostile]: hostile }])
    .setName(hostile)
    .trace({ format: 'html' });
  const { page, surprises } = await open(scratchFile(html, 'report.html'));
  expect(await page.locator('.row').innerText()).toContain(hostile);
  expect([await page.locator('img').count(), surprises()]).toEqual([0, []]);
});
