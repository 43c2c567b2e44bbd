import { readFileSync } from 'node:fs';
import { locateFunction } from './function-location.ts';
import { functionNameOf, type Origin } from './labels.ts';

/** The prose of the doc comment above a stage's function, on one line. Never throws. */
export function docCommentOf(origin: Origin): string | undefined {
  try {
    const name = functionNameOf(origin);
    const location = name && origin.fn && locateFunction(origin.fn);
    if (!location) return undefined;
    const lines = readFileSync(location.file, 'utf8').split(/\r?\n/);
    // Bundlers add a number to a name that is taken.
    const line =
      nearestDeclaration(lines, name, location.line) ??
      nearestDeclaration(lines, name.replace(/\d+$/, ''), location.line);
    return line === undefined ? undefined : commentBefore(lines, line);
  } catch {
    // The source may be gone, as in a bundle. A trace is still of use without comments.
    return undefined;
  }
}

/** Where a runner keeps its source map to itself, the line that V8 reports is only near the truth. */
function nearestDeclaration(
  lines: readonly string[],
  name: string,
  near: number,
): number | undefined {
  const word = name.replace(/\W/g, '\\$&');
  const declares = new RegExp(
    `\\b(function\\s*\\*?\\s*|(const|let|var|static|export)\\s+)${word}(?![\\w$])|` +
      `^\\s*(/\\*\\*.*\\*/\\s*)?((async|static|public|private|readonly|\\*)\\s*)*${word}\\s*([:=]|[(<].*[({]$|\\($)`,
  );
  const candidates = [...lines.keys()].filter(
    (at) => declares.test(lines[at]) && !/^\s*(\* |\/\/)/.test(lines[at]),
  );
  return candidates.sort(
    (left, right) => Math.abs(left + 1 - near) - Math.abs(right + 1 - near),
  )[0];
}

function commentBefore(lines: readonly string[], declared: number): string | undefined {
  const [sameLine = ''] = /^\s*\/\*\*.*?\*\//.exec(lines[declared]) ?? [];
  const before = [...lines.slice(0, declared), sameLine]
    .filter((line) => !/^\s*\/\//.test(line))
    .join('\n')
    .trimEnd();
  const start = before.lastIndexOf('/**');
  if (start < 0 || before.indexOf('*/', start) !== before.length - 2) return undefined;
  const text = before.slice(start + 3, -2).replace(/^\s*\* ?/gm, '');
  return text.split(/^\s*@/m)[0].replace(/\s+/g, ' ').trim() || undefined;
}
