import { escapeControls } from '../../values/format.ts';
import type { Judged } from '../mutate.ts';
import { explanationOf, headlineOf, needsWork, placeOf, summaryOf } from './wording.ts';

const HOW_TO_MARK =
  'To accept a survivor, write `// rddkit-ignore <name>: <reason>` above its stage, with the name in brackets.';

/** Each mutant that needs work, and then the counts. */
export function mutationText(mutants: readonly Judged[]): string {
  const open = mutants.filter(needsWork);
  const blocks: string[] = [];
  let before = '';
  for (const mutant of open) {
    const { site, mutation } = mutant;
    const headline = `${placeOf(site)}  ${headlineOf(mutant)}  [${escapeControls(mutation.name)}]`;
    const body = explanationOf(mutant)
      .map((line) => `  ${line}`)
      .join('\n');
    // Neighbours with one explanation share it.
    if (body === before) blocks.push(`${blocks.pop()?.slice(0, -body.length)}${headline}\n${body}`);
    else blocks.push(`${headline}\n${body}`);
    before = body;
  }
  const hint = open.some(({ status }) => status === 'survived') ? [HOW_TO_MARK] : [];
  return [...blocks, ...hint, summaryOf(mutants)].join('\n\n');
}
