import { shortPath } from '../../engine/origins/call-site.ts';
import { counted, formatCount } from '../../support/text/words.ts';
import { escapeControls } from '../../values/format.ts';
import { MISSED } from '../cases.ts';
import { marksAt } from '../marks.ts';
import type { Site } from '../mutants/mutation.ts';
import type { Judged, Status } from '../mutate.ts';
import type { Stage } from '../stages.ts';

export const placeOf = ({ file, line }: Pick<Site, 'file' | 'line'>): string =>
  `${escapeControls(shortPath(file))}:${line}`;

/** Rounded down, so that 100 means all. With nothing to count, nothing is missing. */
export function percentOf(part: number, whole: number): number {
  return whole === 0 ? 100 : Math.floor((1000 * part) / whole) / 10;
}

const countOf = (mutants: readonly Judged[], ...statuses: Status[]): number =>
  mutants.filter(({ status }) => statuses.includes(status)).length;

/** The mutants that were caught, and those that could have been. An undecided one was not caught. */
export function scoreOf(mutants: readonly Judged[]): [part: number, whole: number] {
  return [countOf(mutants, 'killed', 'timeout'), mutants.length - countOf(mutants, 'intended')];
}

export const STATUS_WORDS: Readonly<Record<Status, string>> = {
  killed: 'killed',
  timeout: 'timed out',
  survived: 'survived',
  unreached: 'never run',
  undecided: 'undecided',
  intended: 'marked as intended',
};

export const needsWork = ({ status }: Judged): boolean =>
  status === 'survived' || status === 'unreached' || status === 'undecided';

export function summaryOf(mutants: readonly Judged[]): string {
  if (mutants.length === 0) return 'These stages have no mutants.';
  const counts = Object.entries(STATUS_WORDS)
    .map(([status, words]) => [countOf(mutants, status as Status), words] as const)
    .filter(([count]) => count > 0)
    .map(([count, words]) => `${formatCount(count)} ${words}`);
  const score = percentOf(...scoreOf(mutants));
  return `${counted(mutants.length, 'mutant')}: ${counts.join(', ')}. Score: ${score}%`;
}

export function headlineOf({ label, mutation, status }: Judged): string {
  const claim = escapeControls(`${label} ${mutation.claim}`);
  if (status === 'survived' || status === 'unreached') return `${claim} and no test would fail.`;
  return status === 'undecided' ? `${claim}: undecided.` : `${claim}.`;
}

function whyItSurvived({ finding, mutation }: Judged): string[] {
  if (finding?.kind === 'same')
    return [
      `No test's data tells them apart, nor did the changes to it that were tried. ${mutation.advice}`,
    ];
  if (finding?.kind === 'unsteady') {
    return [
      'Its rows could not be compared: they differ from run to run with no mutant, as with a clock, a random id or a counter.',
      `Check the fields that stay the same. ${mutation.advice}`,
    ];
  }
  if (finding?.kind === 'throws') {
    return [
      "Its rows could not be compared: on each test's data the pipeline throws, with no mutant.",
      `  ${finding.error}`,
      'Add a test in which it runs to its end.',
    ];
  }
  if (!finding || finding.kind === 'equivalent') {
    return [
      'Its rows could not be compared: it is async, or its input is too large or no longer there.',
      `Check its rows with toHaveStageOutput. ${mutation.advice}`,
    ];
  }
  const { kind, test, change, difference, isOrderOnly, isHidden } = finding;
  const elsewhere = finding.mayBeConcurrent
    ? 'In a concurrent test or in setup'
    : 'Outside any test';
  const where = test === undefined ? elsewhere : `In "${test}"`;
  const rows = difference.map((line) => `  ${line}`);
  const hints = [
    ...(isHidden
      ? ['Later stages hide this, so check the stage itself with toHaveStageOutput.']
      : []),
    ...(isOrderOnly && mutation.name === 'delete'
      ? ['Row matchers heed order only after a sort. Pass { ordered: true } to insist on it.']
      : []),
  ];
  if (kind === 'differs') {
    const what = isOrderOnly ? 'came in another order' : 'differed';
    return [`${where} its rows ${what}, and no assertion noticed:`, ...rows, ...hints];
  }
  return [
    `No test's data tells them apart. ${mutation.advice}`,
    `${where}, ${change?.replace(/^./, (letter) => letter.toLowerCase())}. Its rows then differ:`,
    ...rows,
    ...hints,
  ];
}

/** The lines that follow a mutant's headline. */
export function explanationOf(mutant: Judged): string[] {
  const { status, message = '', killedBy } = mutant;
  const [baseline, position = 0] = killedBy ?? [];
  const killer = baseline?.observed.tests[position]?.name;
  const lines: Record<Status, () => string[]> = {
    survived: () => whyItSurvived(mutant),
    unreached: () => ['No test runs this stage.'],
    undecided: () => [message],
    intended: () => [message],
    timeout: () => ['Its tests did not end.'],
    killed: () => [killer === undefined ? message.split('\n')[0] : `"${killer}" failed.`],
  };
  return lines[status]().map(escapeControls);
}

/** Comments that were meant as marks and do nothing. `namesAt` gives the mutants of a stage. */
export function warningsFor(
  stages: readonly Stage[],
  namesAt?: (stage: Stage) => readonly string[],
): string[] {
  const warnings = stages.flatMap(({ site }) => {
    const onLine = stages.filter(
      (one) => one.site.file === site.file && one.site.line === site.line,
    );
    const known = [...new Set(onLine.flatMap((stage) => namesAt?.(stage) ?? []))];
    return marksAt(site).flatMap(({ line, names, reason }) => {
      const place = placeOf({ file: site.file, line });
      if (!reason) return `${place}  rddkit-ignore needs a reason, after a colon.`;
      const stray = names.find((name) => !known.includes(name) && !Object.hasOwn(MISSED, name));
      if (!namesAt || stray === undefined) return [];
      return escapeControls(
        `${place}  rddkit-ignore names "${stray}", but the mutants here are: ${known.join(', ') || 'none'}.`,
      );
    });
  });
  return [...new Set(warnings)];
}
