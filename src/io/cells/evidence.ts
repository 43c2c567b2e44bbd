import type { RowFileOptions } from '../../engine/plan/files.ts';
import { AmbiguousCell, type Convention, Conventions, type Doubt } from './convention.ts';

// Conventions as data, so that parts of one read can be converted on different machines.

const KINDS = ['marks', 'orders'] as const;

export type Evidence = readonly {
  readonly column: string;
  readonly kind: (typeof KINDS)[number];
  readonly seen: readonly string[];
  readonly isUnusual: boolean;
  readonly assumed?: Doubt;
  readonly passedOver?: Doubt;
}[];

export function evidenceOf({ columns }: Conventions): Evidence {
  return [...columns].flatMap(([column, conventions]) =>
    KINDS.flatMap((kind) => {
      const { seen, isUnusual, assumed, passedOver } = conventions[kind];
      const isTelling = seen.size > 0 || assumed || passedOver;
      return isTelling ? { column, kind, seen: [...seen], isUnusual, assumed, passedOver } : [];
    }),
  );
}

/** Adds evidence to conventions. A contradiction is left for the row that holds it to report. */
export function learn(conventions: Conventions, evidence: Evidence): Conventions {
  conventions.isSurveying = true;
  for (const { column, kind, seen, isUnusual, assumed } of evidence) {
    const convention: Convention<string> = conventions.of(column)[kind];
    for (const choice of seen) convention.observe(choice, isUnusual);
    convention.assumed ??= assumed;
  }
  conventions.isSurveying = false;
  return conventions;
}

/**
 * What one reader would know on reaching each part, from what the first rows of all files show and
 * what a rehearsal of each part does.
 */
export function evidenceBefore(
  options: RowFileOptions,
  surveyed: Evidence,
  parts: readonly Evidence[],
): Evidence[] {
  const conventions = learn(new Conventions(options), surveyed);
  return parts.map((part) => {
    const before = evidenceOf(conventions);
    learn(conventions, part);
    for (const { column, kind, passedOver } of part)
      if (passedOver) assume(conventions.of(column)[kind], passedOver);
    return before;
  });
}

function assume(convention: Convention<string>, doubt: Doubt): void {
  try {
    convention.settle(doubt.text, doubt.advice, doubt.usual);
  } catch (error) {
    if (!(error instanceof AmbiguousCell)) throw error;
    // It may have been read before the cells disagreed. Whatever the column shows later casts doubt on it.
    convention.assumed ??= doubt;
  }
}
