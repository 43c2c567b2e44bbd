import { readFileSync } from 'node:fs';
import { locateFunction } from './function-location.ts';
import { functionNameOf, type Origin } from './labels.ts';

/** A declaration's name may stand this many lines above its parameters. */
const DECLARATION_LINES = 3;

/** The prose of the doc comment above a stage's function, on one line. Never throws. */
export function docCommentOf(origin: Origin): string | undefined {
  try {
    const location = origin.fn && locateFunction(origin.fn);
    if (!location) return undefined;
    const lines = readFileSync(location.file, 'utf8').split(/\r?\n/).slice(0, location.line);
    return commentAbove(lines, functionNameOf(origin));
  } catch {
    // The source may be gone, as in a bundle. A trace is still of use without comments.
    return undefined;
  }
}

function commentAbove(lines: string[], functionName: string): string | undefined {
  // Bundlers add a number to a name that is taken.
  const name = functionName.replace(/\d+$/, '');
  if (!name) return undefined;
  const declared = lines.findLastIndex(
    (line) => line.includes(name) && !/^\s*(\/?\*.*(?<!\*\/.+)$|\/\/)/.test(line),
  );
  if (declared < 0 || declared < lines.length - DECLARATION_LINES) return undefined;
  const lead = lines[declared].includes('*/')
    ? lines[declared].slice(0, lines[declared].indexOf('*/') + 2)
    : '';
  const before = [...lines.slice(0, declared), lead]
    .filter((line) => !/^\s*\/\//.test(line))
    .join('\n')
    .trimEnd();
  const start = before.lastIndexOf('/**');
  if (start < 0 || before.indexOf('*/', start) !== before.length - 2) return undefined;
  const text = before.slice(start + 3, -2).replace(/^\s*\* ?/gm, '');
  return text.split(/^\s*@/m)[0].replace(/\s+/g, ' ').trim() || undefined;
}
