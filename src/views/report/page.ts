import { load } from '../../support/load.ts';

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

const STYLE = `
:root { color-scheme: light dark; --line: #8886; --pick: #2f6fde; --bad: #d1342f; }
body { margin: 0; height: 100vh; display: flex; font: 14px/1.45 system-ui, sans-serif; }
nav { max-width: 50%; overflow: auto; padding: 16px; border-right: 1px solid var(--line); flex: none; }
main { flex: 1; overflow: auto; padding: 16px 24px; }
h1, h2 { font-size: 18px; margin: 0 0 4px; overflow-wrap: anywhere; }
p { margin: 4px 0; }
.note { opacity: .7; }
pre, table, text, h2 { font-family: ui-monospace, Menlo, Consolas, monospace; }
pre, table, text { font-size: 13px; }
pre { margin: 0; white-space: pre-wrap; overflow-wrap: anywhere; }
.failure { margin: 12px 0; padding: 8px 12px; border-left: 3px solid var(--bad); background: #d1342f14; }
polyline { fill: none; stroke: #888; stroke-width: 1.5; }
polyline.shuffle { stroke-dasharray: 5 4; }
marker path { fill: #888; }
.stage, .row { cursor: pointer; }
.stage rect { fill: Canvas; stroke: #888; }
.stage text { fill: CanvasText; text-anchor: middle; }
.stage .count { opacity: .7; }
.stage.picked rect { stroke: var(--pick); stroke-width: 3; }
.stage.wrong rect { stroke: var(--bad); fill: #d1342f22; }
.sizes { display: flex; align-items: end; gap: 2px; height: 36px; margin: 6px 0; }
.sizes div { flex: 0 1 28px; min-height: 1px; background: var(--pick); opacity: .6; }
table { border-collapse: collapse; margin: 12px 0; }
th, td { text-align: left; padding: 3px 20px 3px 8px; border-bottom: 1px solid var(--line); overflow-wrap: anywhere; }
.row:hover { background: #8882; }
.row.wrong { background: #d1342f22; }
.origin td { padding: 8px 12px; background: #2f6fde14; }
`;

// All content is in the markup, already escaped. The script only shows and hides it.
const SCRIPT = `
function activate(target) {
  const stage = target.closest('.stage');
  if (stage) {
    for (const box of document.querySelectorAll('.stage')) box.classList.toggle('picked', box === stage);
    for (const panel of document.querySelectorAll('section')) panel.hidden = panel.dataset.stage !== stage.dataset.stage;
  }
  const origin = target.closest('.row')?.nextElementSibling;
  if (origin) origin.hidden = !origin.hidden;
}
addEventListener('click', (event) => activate(event.target));
addEventListener('keydown', (event) => event.key === 'Enter' && activate(event.target));
const first = document.querySelector('.stage[data-stage="' + document.body.dataset.first + '"]');
activate(first);
first.scrollIntoView({ block: 'nearest', inline: 'nearest' });
`;

/** A whole page. Its policy lets it run its own script and fetch nothing. */
export function page(
  title: string,
  navigation: string,
  panels: string,
  firstStage: number,
): string {
  const { createHash } = load<typeof import('node:crypto')>('node:crypto');
  const digest = createHash('sha256').update(SCRIPT).digest('base64');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${digest}'">
<title>${escapeHtml(title)}</title>
<style>${STYLE}</style>
</head>
<body data-first="${firstStage}">
<nav><h1>${escapeHtml(title)}</h1>${navigation}</nav>
<main>${panels}</main>
<script>${SCRIPT}</script>
</body>
</html>
`;
}
