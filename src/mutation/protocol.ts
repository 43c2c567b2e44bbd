import type { CaseName } from './cases.ts';
import type { Mutant, Mutation, Site } from './mutants/mutation.ts';

// What the command and the test workers tell each other. The command writes a plan into a folder,
// and each worker adds to a journal of its own there, which outlives a worker that hangs or dies.

/** One evaluation of a test file, from its imports to its last hook. */
export interface Pass {
  /**
   * `observe` is an ordinary run, watched. `reverse` runs the tests last to first. `control` has no
   * mutant. In all but the first, saves are kept away from real output.
   */
  readonly kind: 'observe' | 'reverse' | 'mutant' | 'control';
  readonly mutant?: Mutant;
  /** The positions of the tests to run. Missing for all. */
  readonly tests?: readonly number[];
  /** For a control: it runs only if the pass before failed, and then only the tests that it ran. */
  readonly followsFailure?: boolean;
  readonly stopsAtFailure?: boolean;
}

export interface Plan {
  readonly findsMutants: boolean;
  /** By the key of a test file. `outputs` are the folders that its tests are known to save to. */
  readonly files: Readonly<Record<string, { passes: readonly Pass[]; outputs: readonly string[] }>>;
  /** For the files that are not listed. */
  readonly others: readonly Pass[];
}

export interface TestFile {
  /** One path may be a test file of several projects. */
  readonly key: string;
  readonly path: string;
}

export interface TestResult {
  readonly name: string;
  readonly state: 'passed' | 'failed' | 'skipped';
  /** How many it made, if it passed. */
  readonly assertions?: number;
  readonly error?: string;
}

/** What the tests of one file did with one site. */
export interface SiteRecord {
  readonly site: Site;
  readonly label: string;
  readonly cases: readonly CaseName[];
  readonly reached: readonly CaseName[];
  readonly mutations: readonly Mutation[];
  /** The positions of the tests that defined or ran it. */
  readonly tests: readonly number[];
  /** It ran outside any test, so any of them may depend on it. */
  readonly ranOutside: boolean;
  readonly hasRun: boolean;
  /** Some stage that follows it gets the added `distinct` instead, or makes it pointless. */
  readonly isContinued: boolean;
}

export interface PassResult {
  readonly tests: readonly TestResult[];
  /** A failure outside any test: in an import or a hook, or an unhandled rejection. */
  readonly error?: string;
  /** Without the time spent waiting for a core, where that is known. */
  readonly milliseconds: number;
  readonly hasConcurrentTests: boolean;
  /** A test read a file that another wrote. */
  readonly sharesFiles: boolean;
  readonly wasMutated: boolean;
  /** What looked at real output, and so cannot have seen what this pass saved. */
  readonly hidOutputFrom?: 'program' | 'listing';
  readonly sites: readonly SiteRecord[];
  /** The folders saved to. */
  readonly outputs: readonly string[];
}

/** What running a mutant on the tests' own data showed. */
export type Finding =
  | { readonly kind: 'equivalent' }
  /** Two runs with no mutant give different rows, so there is nothing to compare with. */
  | { readonly kind: 'unsteady' }
  /** With no mutant, the pipeline throws on each test's data. */
  | { readonly kind: 'throws'; readonly error: string }
  | {
      /** The rows differ on a test's data as it is, or after a change to it. */
      readonly kind: 'differs' | 'needsChange';
      readonly test?: string;
      /** Where tests overlap, it may not be known which of them ran a stage. */
      readonly mayBeConcurrent: boolean;
      readonly change?: string;
      readonly difference: readonly string[];
      readonly isOrderOnly: boolean;
      /** The stage's own rows differ, but the pipeline's last ones do not. */
      readonly isHidden: boolean;
    }
  /** The rows are the same, and no change to the data was found that shows it. */
  | { readonly kind: 'same' };

export type Entry = { readonly file: TestFile } & (
  | { readonly type: 'start'; readonly pass: number; readonly thread?: string }
  | { readonly type: 'end'; readonly pass: number; readonly result: PassResult }
  | { readonly type: 'finding'; readonly mutant: string; readonly finding?: Finding }
);

export const hasFailed = ({ tests, error }: PassResult): boolean =>
  error !== undefined || tests.some(({ state }) => state === 'failed');

/** The runner's own time limit was passed, which a busy machine can bring about too. */
export const hasTimedOut = ({ tests, error }: PassResult): boolean =>
  [error, ...tests.map((test) => test.error)].some((text) =>
    /^(Error: )?((Test|Hook) timed out in \d|thrown: "Exceeded timeout of \d)/.test(text ?? ''),
  );
