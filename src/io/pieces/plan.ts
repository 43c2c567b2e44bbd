import { type Evidence, evidenceBefore } from '../cells/evidence.ts';
import type { InputFile } from '../files/input-file.ts';
import { splitsOf } from '../partitions.ts';
import { needsConventions, type RowSpec } from '../rows.ts';
import { Chain } from './chain.ts';
import type { Piece } from './read.ts';
import type { Rehearsal } from './rehearse.ts';
import type { Scan, ScanRequest } from './scan.ts';
import { type Opening, settle } from './settle.ts';

/** A file, and where its partitions start. Without an opening it is one partition. */
export interface CutFile {
  readonly file: InputFile;
  readonly opening?: Opening;
  readonly starts: readonly number[];
}

/** Asks for the `Scan` of a split, or without a request for the `Rehearsal` of a whole file. */
export interface Question {
  readonly file: InputFile;
  readonly request?: ScanRequest;
}

/** What a partition reads: a piece, or else the whole file. */
export interface Assignment {
  readonly file: InputFile;
  readonly piece?: Piece;
  /** What is known of numbers and dates at its start. */
  readonly evidence: Evidence;
}

export function cutFile(spec: RowSpec, file: InputFile, splitBytes: number): CutFile {
  const starts = splitsOf(file, splitBytes).map(({ start }) => start);
  const opening = starts.length > 1 ? settle(spec, file) : undefined;
  return { file, opening, starts: opening ? starts : [0] };
}

/** For each partition, what it reads, if anything. `ask` may answer its questions in parallel. */
export function assign(
  spec: RowSpec,
  files: readonly CutFile[],
  ask: (questions: readonly Question[]) => readonly unknown[],
): (Assignment | undefined)[] {
  const wholes =
    files.length > 1 && needsConventions(spec) ? files.filter(({ opening }) => !opening) : [];
  const answers = wholes.length > 0 ? ask(wholes.map(({ file }) => ({ file }))) : [];
  const rehearsals = new Map(wholes.map((cut, at) => [cut, answers[at] as Rehearsal]));
  const chains = chainsOf(files, ask);
  const parts = files.flatMap(
    (cut): { reads?: Omit<Assignment, 'evidence'>; shows: Evidence }[] => {
      const { file } = cut;
      const links = chains.get(cut)?.links;
      return links
        ? links.map(({ piece, evidence }) => ({ reads: piece && { file, piece }, shows: evidence }))
        : [{ reads: { file }, shows: rehearsals.get(cut)?.evidence ?? [] }];
    },
  );
  const known = evidenceBefore(
    spec.options,
    files.flatMap((cut) => (cut.opening ?? rehearsals.get(cut))?.surveyed ?? []),
    parts.map(({ shows }) => shows),
  );
  return parts.map(({ reads }, at) => reads && { ...reads, evidence: known[at] });
}

function chainsOf(
  files: readonly CutFile[],
  ask: (questions: readonly Question[]) => readonly unknown[],
): Map<CutFile, Chain> {
  const chains = new Map<CutFile, Chain>();
  for (const cut of files)
    if (cut.opening) chains.set(cut, new Chain(cut.opening, cut.file.size, cut.starts));
  for (;;) {
    const wanted = [...chains].flatMap(([{ file }, chain]) =>
      [...chain.wanted()].map(([split, request]) => ({ file, request, chain, split })),
    );
    if (wanted.length === 0) return chains;
    const scans = ask(wanted) as readonly Scan[];
    for (const [at, { chain, split, request }] of wanted.entries())
      chain.accept(split, request, scans[at]);
  }
}
