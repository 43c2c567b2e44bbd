import { escapeControls } from '../../values/format.ts';
import { escapeHtml } from '../../views/report/page.ts';
import { linesOf } from '../marks.ts';
import type { Judged } from '../mutate.ts';
import { byFile, pathInProject } from './stryker.ts';
import { explanationOf, headlineOf, needsWork, STATUS_WORDS, summaryOf } from './wording.ts';

const STYLE = `
:root { color-scheme: light dark; --bad: #d1342f; --good: #2e9150; --other: #888; }
body { max-width: 1100px; margin: 0 auto; padding: 16px 24px; font: 14px/1.45 system-ui, sans-serif; }
h1 { font-size: 20px; margin-bottom: 4px; }
h2 { font-size: 16px; margin: 28px 0 0; overflow-wrap: anywhere; }
p { margin: 4px 0 8px; }
a { color: #2f6fde; }
code, pre, h2 { font-family: ui-monospace, Menlo, Consolas, monospace; }
code, pre { font-size: 13px; white-space: pre-wrap; overflow-wrap: anywhere; tab-size: 4; }
pre { margin: 4px 0 4px 16px; }
.line { display: flex; }
.line::before { content: attr(data-number); flex: none; width: 40px; padding-right: 12px; text-align: right; opacity: .5; }
.line.bad { background: #d1342f22; }
.line.good { background: #2e915018; }
details { margin: 2px 0 2px 52px; padding: 1px 8px; border-left: 3px solid var(--other); }
details details { margin-left: 0; border: 0; }
details.bad { border-color: var(--bad); }
details.good { border-color: var(--good); }
summary { cursor: pointer; overflow-wrap: anywhere; }
`;

const text = (given: string): string => escapeHtml(escapeControls(given));

function mutantHtml(mutant: Judged): string {
  const { status, mutation } = mutant;
  const title = `<b>${STATUS_WORDS[status]}</b> ${text(headlineOf(mutant))} <code>[${text(mutation.name)}]</code>`;
  const state = needsWork(mutant) ? ' bad" open' : '"';
  return `<details class="mutant ${status}${state}><summary>${title}</summary><pre>${explanationOf(mutant).map(text).join('\n')}</pre></details>`;
}

function lineHtml(code: string, number: number, mutants: readonly Judged[]): string {
  const caught = mutants.filter(({ status }) => status === 'killed' || status === 'timeout');
  const tone = mutants.some(needsWork) ? ' bad' : mutants.length > 0 ? ' good' : '';
  const folded = `<details class="good"><summary>${caught.length} caught</summary>${caught.map(mutantHtml).join('')}</details>`;
  return [
    `<div class="line${tone}" data-number="${number}"><code>${code.split('\t').map(text).join('\t')}</code></div>`,
    ...mutants.filter((mutant) => !caught.includes(mutant)).map(mutantHtml),
    ...(caught.length > 0 ? [folded] : []),
  ].join('\n');
}

/** The source of each file, with its mutants under their lines. It has no script and fetches nothing. */
export function mutationPage(mutants: readonly Judged[]): string {
  const files = byFile(mutants);
  const links = files.map(
    ([file, own], at) =>
      `<li><a href="#file-${at}">${text(pathInProject(file))}</a> ${summaryOf(own)}</li>`,
  );
  const sections = files.map(([file, own], at) => {
    const lines = linesOf(file).map((code, index) =>
      lineHtml(
        code,
        index + 1,
        own.filter(({ site }) => site.line === index + 1),
      ),
    );
    return `<section id="file-${at}"><h2>${text(pathInProject(file))}</h2><p>${summaryOf(own)}</p>\n${lines.join('\n')}</section>`;
  });
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>What the tests would miss</title>
<style>${STYLE}</style>
</head>
<body>
<h1>What the tests would miss</h1>
<p id="summary">${summaryOf(mutants)}</p>
<ul>${links.join('')}</ul>
${sections.join('\n')}
</body>
</html>
`;
}
