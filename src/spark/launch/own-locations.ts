import { readFileSync } from 'node:fs';
import { dirname, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Plugin } from 'esbuild';

const LOCATION = /import\.meta\.(url|dirname|filename)|__dirname|__filename/;

/** Lets each of the job's own modules know where its source is, and not where the bundle is. */
export function ownLocations(exceptFolder: string): Plugin {
  return {
    name: 'own locations',
    setup: (build) =>
      build.onLoad({ filter: /\.[cm]?[jt]sx?$/ }, async ({ path }) => {
        if (path.includes(`${sep}node_modules${sep}`) || path.startsWith(exceptFolder + sep))
          return;
        if (!LOCATION.test(readFileSync(path, 'utf8'))) return;
        const [file, folder] = [path, dirname(path)].map((text) => JSON.stringify(text));
        const { outputFiles } = await build.esbuild.build({
          entryPoints: [path],
          outdir: dirname(path),
          allowOverwrite: true,
          write: false,
          platform: 'node',
          sourcemap: 'inline',
          logLevel: 'silent',
          define: {
            'import.meta.url': JSON.stringify(pathToFileURL(path).href),
            'import.meta.filename': file,
            'import.meta.dirname': folder,
            __filename: file,
            __dirname: folder,
          },
        });
        return { contents: outputFiles[0].text, loader: 'js' };
      }),
  };
}
