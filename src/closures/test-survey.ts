import { internalsOf, scriptOf } from '../values/inspector.ts';
import { isLibraryCode, scopesIn } from './captures.ts';
import { Authors, Code } from './code.ts';
import { linksOf } from './links.ts';
import { Reach } from './reach.ts';
import { Survey } from './survey.ts';

const AUTHORS = new Authors((closure) => {
  if (!isLibraryCode(closure)) return 'user';
  return scriptOf(closure.scriptId)?.url.startsWith('node:') ? 'platform' : 'package';
});

/** In a test, what stands at the top of a module before the job first runs is taken to have been loaded. */
export class TestSurvey extends Survey {
  /** The names of the variables that the job's function can reach, which outlive its runs. */
  readonly outerNames = new Set<unknown>();
  readonly #widened = new Set<string>();

  constructor(job?: object) {
    super(AUTHORS);
    const code = new Code(AUTHORS);
    for (const { value } of new Reach(this, code).add(job)) {
      if (typeof value !== 'function' || !(code.isUsers(value) || code.wraps(value))) continue;
      if (code.isUsers(value)) this.noteWrites(value, code);
      for (const { name } of linksOf(value, code)) this.outerNames.add(name);
    }
  }

  /**
   * Notes all that is at the top of these functions' modules, since a value may have come from there
   * by another name. It is slow, so it waits until a value would be refused.
   */
  widen(functions: Iterable<object>, code: Code): void {
    for (const fn of functions) {
      const closure = code.closureOf(fn);
      if (closure.kind !== 'source' || this.#widened.has(closure.scriptId)) continue;
      this.#widened.add(closure.scriptId);
      const top = scopesIn(internalsOf(fn).slots).at(-1)?.object ?? {};
      this.spread(
        Object.entries(top).map(([name, value]) => [`${closure.scriptId} ${name}`, value]),
      );
    }
  }
}
