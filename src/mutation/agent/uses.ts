import { createHash } from 'node:crypto';
import type { CallSite } from '../../engine/origins/call-site.ts';
import type { Origin } from '../../engine/origins/labels.ts';
import type { PlanNode } from '../../engine/plan/nodes.ts';
import { sourceOf } from '../marks.ts';
import type { Use } from '../mutants/mutation.ts';

// One call in a helper may make several stages. A mutant of them all at once would be killed by a
// test of any one, so they are told apart: by their function, and then by the way they were called.

const FRAMES = 16;
const LONGEST_CODE = 60;

/** For each place and function, the ways by which it was called in a stage and its ancestors. */
type Ways = ReadonlyMap<string, readonly string[]>;

const waysTo = new WeakMap<CallSite, Ways>();
const turns = new WeakMap<CallSite, number>();
let testFile = { path: '', text: '' };

/** Without what a compiler is likely to change. */
const bare = (code: string): string => code.replace(/[\s()'",;]/g, '');

export function enterTestFile(path: string): void {
  testFile = { path, text: bare(sourceOf(path)) };
}

/** Nothing for a function that the test brought, which is its data and no stage of the job. */
function codeOf({ fn, site }: Origin, file: string): string | undefined {
  if (!fn) return '';
  if ('_isMockFunction' in fn) return undefined;
  const code = Function.prototype.toString.call(fn);
  if (code.endsWith('{ [native code] }')) return String(fn.name);
  const isOfTest =
    String(site.stack).includes(testFile.path) &&
    testFile.text.includes(bare(code)) &&
    !bare(sourceOf(file)).includes(bare(code));
  return isOfTest ? undefined : code;
}

export function useOf(origin: Origin, file: string): Use {
  const code = codeOf(origin, file);
  const turn = turns.get(origin.site) ?? 1;
  const digest = createHash('sha256')
    .update(code ?? '')
    .digest('hex');
  const line = code?.replace(/\s+/g, ' ');
  return {
    id: `${digest.slice(0, 12)} ${turn}`,
    code: line && line.length > LONGEST_CODE ? `${line.slice(0, LONGEST_CODE - 1)}…` : line,
    turn,
  };
}

/** The calls that led here from the test. Each round of a loop, or of a deep recursion, has the same. */
function currentWay(): string {
  const trace: CallSite = {};
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = FRAMES;
  Error.captureStackTrace(trace);
  Error.stackTraceLimit = limit;
  const frames = String(trace.stack).split('\n');
  const end = frames.findIndex(
    (frame, at) => frame.includes(testFile.path) || frames.indexOf(frame) < at,
  );
  return frames.slice(0, end < 0 ? undefined : end).join('\n');
}

function inheritedBy(parents: readonly PlanNode[]): Ways {
  const all = parents.flatMap(({ origin }) => waysTo.get(origin.site) ?? []);
  if (all.length === 1) return all[0];
  const merged = new Map<string, readonly string[]>();
  for (const [key, ways] of all.flatMap((ofParent) => [...ofParent]))
    merged.set(key, [...new Set([...(merged.get(key) ?? []), ...ways])]);
  return merged;
}

/** Notes a stage as it is defined. `keyOf` names its place and function, if it is of interest. */
export function noteTurn(
  { site }: Origin,
  parents: readonly PlanNode[],
  keyOf: () => string | undefined,
): void {
  if (waysTo.has(site)) return;
  const inherited = inheritedBy(parents);
  const key = keyOf();
  if (key === undefined) return void waysTo.set(site, inherited);
  const way = currentWay();
  const ways = [...new Set([...(inherited.get(key) ?? []), way])];
  turns.set(site, ways.indexOf(way) + 1);
  waysTo.set(site, new Map(inherited).set(key, ways));
}
