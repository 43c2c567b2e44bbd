import { readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { internalsOf, scriptOf } from '../../values/inspector.ts';

/** The function that a bound function calls in the end. */
export function unbound(fn: object): object {
  const target = internalsOf(fn).slots.get('[[TargetFunction]]');
  return typeof target === 'function' ? unbound(target) : fn;
}

function pathOf(url: string): string {
  return url.startsWith('file:') ? fileURLToPath(url) : url;
}

/** Where a function was written: in the original file, where the running code has a source map. */
export function locateFunction(fn: object): { file: string; line: number } | undefined {
  const place = internalsOf(unbound(fn)).slots.get('[[FunctionLocation]]') as
    | { scriptId: string; lineNumber: number; columnNumber: number }
    | undefined;
  const script = place && scriptOf(place.scriptId);
  if (!place || !script?.url) return undefined;
  const file = pathOf(script.url);
  const mapUrl = script.sourceMapURL;
  if (!mapUrl) return { file, line: place.lineNumber + 1 };
  const mapFile = mapUrl.startsWith('data:') ? file : resolve(dirname(file), pathOf(mapUrl));
  const mapText =
    mapFile === file
      ? Buffer.from(mapUrl.slice(mapUrl.indexOf(',') + 1), 'base64')
      : readFileSync(mapFile);
  const entry = new SourceMap(JSON.parse(mapText.toString())).findEntry(
    place.lineNumber - script.startLine,
    place.columnNumber,
  );
  if (!('originalSource' in entry)) return undefined;
  return {
    file: resolve(dirname(mapFile), pathOf(entry.originalSource)),
    line: entry.originalLine + 1,
  };
}
