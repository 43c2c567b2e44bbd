import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Refusal } from '../refusal.ts';

export const RUNNERS = ['vitest', 'jest'] as const;

export interface Runner {
  readonly name: (typeof RUNNERS)[number];
  /** The path of its package.json. */
  readonly manifest: string;
}

function installed(name: Runner['name']): Runner[] {
  try {
    const fromProject = createRequire(join(process.cwd(), 'index.js'));
    return [{ name, manifest: fromProject.resolve(`${name}/package.json`) }];
  } catch {
    return [];
  }
}

/** Whether the project's own files name a runner, as opposed to a folder above it or a dependency. */
function isUsed({ name }: Runner): boolean {
  const files = readdirSync('.');
  if (files.some((file) => file.startsWith(`${name}.config.`))) return true;
  if (!files.includes('package.json')) return false;
  const { dependencies, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  return name in { ...dependencies, ...devDependencies };
}

export function findRunner(wanted: Runner['name'] | undefined): Runner {
  const found = (wanted ? [wanted] : RUNNERS).flatMap(installed);
  const chosen = found.length > 1 ? found.filter(isUsed) : found;
  if (chosen.length === 1) return chosen[0];
  if (found.length > 1)
    throw new Refusal('Both Vitest and Jest are installed. Pass --runner vitest or --runner jest.');
  throw new Refusal(
    `${wanted ? `${wanted} is not` : 'Neither Vitest nor Jest is'} installed in ${process.cwd()}. ` +
      'Run this in the folder from which you run your tests.',
  );
}
