import type { RunEvent } from '../support/events.ts';
import { truncate } from '../support/text/width.ts';
import { escapeControls } from '../values/format.ts';

const QUIET_MS = 1000;
const BAR_WIDTH = 24;

/** A bar on standard error, shown only on a terminal and only once the work has taken a while. */
export class ProgressBar {
  readonly #startedAt = Date.now();
  readonly #timer = process.stderr.isTTY ? setInterval(() => this.#draw(), 200) : undefined;
  #task = { stage: 'starting', done: 0, total: 1 };
  #fraction = 0;
  #isShown = false;

  update(event: RunEvent): void {
    if (event.type === 'task') [this.#task, this.#fraction] = [event, 0];
    if (event.type === 'read') this.#fraction = event.fraction;
  }

  /** Makes way for other output. */
  erase(): void {
    if (this.#isShown) process.stderr.write('\r\x1b[K');
    this.#isShown = false;
  }

  stop(): void {
    clearInterval(this.#timer);
    this.erase();
  }

  #draw(): void {
    const elapsed = Date.now() - this.#startedAt;
    if (elapsed < QUIET_MS) return;
    const { stage, done, total } = this.#task;
    const share = Math.min(1, (done + this.#fraction) / total);
    const bar = '█'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    const line = `${bar} ${Math.floor(100 * share)}%  ${Math.floor(elapsed / 1000)}s  ${escapeControls(stage)}`;
    // The cursor goes back to the start, so that a line the job logs overwrites the bar.
    process.stderr.write(`\r\x1b[K${truncate(line, (process.stderr.columns || 80) - 1)}\r`);
    this.#isShown = true;
  }
}
