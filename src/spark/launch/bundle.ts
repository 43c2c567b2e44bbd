import { cpSync, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { BuildFailure, Plugin } from 'esbuild';
import { nearestTsconfig, tsconfigOf } from '../../cli/tsconfig.ts';
import { loadInstalled } from '../../support/load.ts';
import { END_CHANGE, IS_BLANK, MODULES, NOTE_CHANGE } from '../shipping/graph.ts';
import { ownLocations } from './own-locations.ts';
import { rewriteBundle } from './rewrite.ts';

/** The folder of the built package. */
const DIST = dirname(fileURLToPath(import.meta.url));

export const BRIDGE = join(DIST, 'bridge');
export const BUNDLE_NAME = 'job.mjs';

/** Tells Python of an uncaught error, also one from loading the job, in a frame that starts with -7. */
const REPORT_CRASH = `process.on('uncaughtExceptionMonitor', (error) => {
  if (!/^(driver|worker)$/.test(process.argv[2]) || process.listenerCount('uncaughtException') > 0) return;
  const frame = Buffer.concat([Buffer.alloc(12), Buffer.from(String(error).slice(0, 2000))]);
  frame.writeUInt32BE(frame.length - 12);
  frame.writeInt32BE(-7, 4);
  require('node:fs').writeSync(Number(process.argv[4]), frame);
});`;

// esbuild does not see the banner, so this eval neither warns nor stops it from renaming.
const BANNER = `import { createRequire as rddkit$createRequire } from 'node:module';
import { fileURLToPath as rddkit$path } from 'node:url';
var require = rddkit$createRequire(import.meta.url), __filename = rddkit$path(import.meta.url), __dirname = rddkit$path(new URL('.', import.meta.url));
var rddkit$evaluate = (rddkit$code, rddkit$value) => eval(rddkit$code);
Object.defineProperties(globalThis, { ${IS_BLANK}: { value: false, writable: true }, ${MODULES}: { value: {} }, ${NOTE_CHANGE}: { value: (...all) => all[4], writable: true }, ${END_CHANGE}: { value: () => {}, writable: true } });
${REPORT_CRASH}`;

/** The job and the runtime must share one rddkit, however the job imports it. */
const oneRddkit: Plugin = {
  name: 'rddkit',
  setup: (build) =>
    build.onResolve({ filter: /^rddkit$/ }, () => ({ path: join(DIST, 'index.mjs') })),
};

function entryFor(job: string): string {
  return `import * as exports from ${JSON.stringify(resolve(job))};
import { main } from './spark-runtime.mjs';
main({ exports, name: ${JSON.stringify(basename(job))}, url: import.meta.url, evaluate: rddkit$evaluate });`;
}

/** A job with all that it imports, as one file that needs only Node. A portable one knows nothing of where its sources are. */
export async function bundleJob(job: string, isPortable = false): Promise<string> {
  const esbuild = loadInstalled<typeof import('esbuild')>('esbuild');
  if (!existsSync(job)) throw new Error(`There is no job file at ${job}.`);
  const tsconfig = tsconfigOf(job);
  const { outputFiles } = await esbuild
    .build({
      stdin: { contents: entryFor(job), resolveDir: DIST, sourcefile: 'rddkit-entry.js' },
      outfile: resolve(BUNDLE_NAME),
      absWorkingDir: process.cwd(),
      // Left alone, esbuild takes the nearest for each file, but follows no references.
      tsconfig: tsconfig === nearestTsconfig(job) ? undefined : tsconfig,
      bundle: true,
      write: false,
      platform: 'node',
      format: 'esm',
      target: 'node20',
      keepNames: true,
      banner: { js: BANNER },
      sourcemap: 'external',
      sourcesContent: false,
      logLevel: 'silent',
      plugins: isPortable ? [oneRddkit] : [oneRddkit, ownLocations(DIST)],
    })
    .catch(({ errors, message }: BuildFailure) => {
      const lines = errors?.map(
        ({ location, text }) => `${location ? `${location.file}:${location.line}: ` : ''}${text}`,
      );
      throw new Error(`Cannot bundle ${job}:\n${lines?.join('\n') ?? message}`);
    });
  const [map, code] = ['.map', '.mjs'].map(
    (ending) => outputFiles.find(({ path }) => path.endsWith(ending))?.text as string,
  );
  return `${rewriteBundle(code, DIST)}//# sourceMappingURL=data:application/json;base64,${Buffer.from(withFullPaths(map)).toString('base64')}\n`;
}

/** Errors then name the job's own files wherever the bundle is, and rddkit's code can be told from them. */
function withFullPaths(text: string): string {
  const map = JSON.parse(text) as { sources: string[] };
  const sources = map.sources
    .map((source) => resolve(decodeURIComponent(source)))
    .map((path) =>
      path.startsWith(DIST + sep) ? `rddkit:${basename(path)}` : pathToFileURL(path).href,
    );
  return JSON.stringify({ ...map, sources });
}

/** Writes a folder that spark-submit can run. */
export async function buildFolder(job: string, folder: string): Promise<void> {
  const own = [BUNDLE_NAME, '__pycache__', ...readdirSync(BRIDGE)];
  const foreign = existsSync(folder)
    ? readdirSync(folder).filter((name) => !own.includes(name))
    : [];
  if (
    foreign.length > 0 ||
    (existsSync(join(folder, 'main.py')) && !existsSync(join(folder, 'rddkit_driver.py')))
  ) {
    throw new Error(
      `Will not build into ${folder}: it holds ${foreign[0] ?? 'main.py'}, which is not from an earlier build.`,
    );
  }
  const code = await bundleJob(job, true);
  mkdirSync(folder, { recursive: true });
  for (const name of readdirSync(BRIDGE))
    if (name.endsWith('.py')) cpSync(join(BRIDGE, name), join(folder, name));
  writeFileSync(join(folder, BUNDLE_NAME), code);
}
