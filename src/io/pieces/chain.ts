import type { Evidence } from '../cells/evidence.ts';
import { CHUNK_BYTES } from '../files/input-file.ts';
import type { Piece } from './read.ts';
import type { Scan, ScanRequest } from './scan.ts';
import type { Learnt, Opening, Place } from './settle.ts';

/** How far past its split a scan may read at first, and how that grows when it is not enough. */
const OVERRUN = 4 * CHUNK_BYTES;
const GROWTH = 16;

interface Scanned {
  readonly request: ScanRequest;
  readonly scan: Scan;
}

/** What becomes of a split. It has no piece if a row from above covers it, or a fault lies above. */
export interface Link {
  readonly piece?: Piece;
  readonly evidence: Evidence;
}

/**
 * Moves a file's splits to the starts of rows. All are scanned at once, each from a guess. A scan
 * counts only if it began where, and knowing what, the scan above it ended; any other is repeated.
 */
export class Chain {
  /** One for each split, once no scan is wanted. */
  readonly links: Link[] = [];
  readonly #opening: Opening;
  readonly #size: number;
  readonly #cuts: readonly number[];
  readonly #scans = new Map<number, Scanned>();
  /** Where the last link ends, unless that is the end of the reading. */
  #reached: Place | undefined;

  constructor(opening: Opening, size: number, splitStarts: readonly number[]) {
    this.#opening = opening;
    this.#size = size;
    this.#cuts = [...splitStarts, size];
    this.#reached = opening.top;
  }

  /** The scans to make next, by split. */
  wanted(): Map<number, ScanRequest> {
    this.#advance();
    const requests = new Map<number, ScanRequest>();
    const learnt = this.#reached?.learnt;
    let expected = this.#reached?.offset;
    for (let split = this.links.length; split < this.#cuts.length - 1; split++) {
      if (expected !== undefined && this.#isCovered(split, expected)) continue;
      const known = this.#scans.get(split);
      const start = expected ?? known?.scan.start;
      const isFit = known && start !== undefined && fits(known, start, learnt);
      // A wrong guess may take the rest of the file for one cell, so only a likely start gets more bytes.
      const needsMore = isFit && known.scan.isCutShort && expected !== undefined;
      if (!known || needsMore || (!isFit && start !== undefined)) {
        const end = this.#cuts[split + 1];
        const overrun = needsMore ? GROWTH * (known.request.limit - end) : OVERRUN;
        requests.set(split, {
          settled: this.#opening.settled,
          isFirst: split === 0,
          from: start ?? this.#cuts[split] - 1,
          isGuess: start === undefined,
          learnt,
          end,
          limit: Math.min(this.#size, Math.max(end, start ?? 0) + overrun),
        });
      }
      expected = isFit ? known.scan.next?.offset : undefined;
    }
    return requests;
  }

  accept(split: number, request: ScanRequest, scan: Scan): void {
    this.#scans.set(split, { request, scan });
  }

  #isCovered(split: number, offset: number): boolean {
    return split > 0 && offset >= this.#cuts[split + 1];
  }

  #advance(): void {
    for (let split = this.links.length; split < this.#cuts.length - 1; split++) {
      const start = this.#reached;
      if (!start || this.#isCovered(split, start.offset)) {
        this.links.push({ evidence: [] });
        continue;
      }
      const known = this.#scans.get(split);
      if (!known || !fits(known, start.offset, start.learnt) || known.scan.isCutShort) return;
      const { next, evidence } = known.scan;
      this.#reached = next && after(start, next);
      const piece: Piece = {
        settled: this.#opening.settled,
        start,
        isFirst: split === 0,
        endLine: this.#reached?.line,
        limit: next ? known.request.limit : this.#size,
      };
      this.links.push({ piece, evidence });
    }
  }
}

/** Whether a scan went as one would that starts at `offset` and knows what has been `learnt`. */
function fits({ request, scan }: Scanned, offset: number, learnt: Learnt | undefined): boolean {
  if (scan.start !== offset) return false;
  if (!learnt || !request.learnt) return true;
  // ASCII reads alike in both encodings, and so does text that came to the same verdict by itself.
  const isDecodedAlike =
    request.learnt.guess === learnt.guess ||
    (request.learnt.guess === 'ascii' && (scan.guess === 'ascii' || scan.guess === learnt.guess));
  return (
    isDecodedAlike && JSON.stringify(request.learnt.rulings) === JSON.stringify(learnt.rulings)
  );
}

/** The place that a scan reached, with its lines counted from the top of the file. */
function after(start: Place, { offset, line, learnt }: Place): Place {
  const place = { offset, line: start.line + line };
  if (!start.learnt || !learnt) return place;
  const earlier = new Map(start.learnt.rulings.differedAt);
  const differedAt = learnt.rulings.differedAt.map(
    ([quoting, at]) => [quoting, earlier.get(quoting) ?? start.line + at] as const,
  );
  const guess = start.learnt.guess === 'ascii' ? learnt.guess : start.learnt.guess;
  return { ...place, learnt: { guess, rulings: { ...learnt.rulings, differedAt } } };
}
