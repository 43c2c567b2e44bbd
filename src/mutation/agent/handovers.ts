import { dirname } from 'node:path';

const WRITES = /^(writeFile|appendFile|createWriteStream)$/;
const READS = /^(access|copyFile|cp|createReadStream|exists|l?stat|open.*|read.*|rename)$/;

/**
 * Notices a test that reads what another wrote. Run alone, it would pass on the file that an earlier
 * run left behind.
 */
export class Handovers {
  wasSeen = false;
  /** The test that is running. */
  test: number | undefined;
  readonly #writers = new Map<string, number>();

  wrote(path: string): void {
    if (this.test !== undefined) this.#writers.set(path, this.test);
  }

  /** For a call of this function of node:fs. `pathOf` is slow. */
  note(name: string, pathOf: () => string | undefined): void {
    const isWrite = WRITES.test(name);
    if (!isWrite && (this.#writers.size === 0 || !READS.test(name))) return;
    let path = pathOf();
    if (path && isWrite) this.wrote(path);
    if (!path || isWrite) return;
    while (!this.#writers.has(path) && dirname(path) !== path) path = dirname(path);
    this.wasSeen ||= this.#writers.has(path) && this.#writers.get(path) !== this.test;
  }
}
