import { noteSave, type Save } from '../engine/local/saved.ts';
import { MemoryStore } from '../engine/local/stores.ts';
import type { Task } from '../engine/operations/definitions.ts';
import type { Action, Job } from '../engine/plan/backend.ts';
import type { ReadSpec, SaveSpec, Storage } from '../engine/plan/files.ts';
import type { FileSource } from '../engine/plan/nodes.ts';
import { copy } from '../values/copy.ts';
import { formatValue } from '../values/format.ts';
import { fetchFile } from './files/fetch.ts';
import { MemoryFiles, placeOf, type StandIns } from './files/memory.ts';
import { saveInMemory } from './save/in-memory.ts';
import { saveLocally } from './save/save.ts';
import { LocalFileSource } from './source.ts';

/** Files as this process sees them. */
export class LocalStorage implements Storage {
  readonly #memory: MemoryFiles;
  readonly #savesInMemory: boolean;
  /** By place, the saves that a folder in memory holds. */
  readonly #saved = new Map<string, { readonly path: string; readonly saves: Save[] }>();

  constructor(standIns: StandIns, savesInMemory: boolean) {
    this.#memory = new MemoryFiles(standIns);
    this.#savesInMemory = savesInMemory;
  }

  source(spec: ReadSpec): FileSource {
    return new LocalFileSource(spec, this.#memory);
  }

  fetch(path: string, target: string, recursive: boolean): void {
    fetchFile(path, target, recursive, this.#memory);
  }

  save(spec: SaveSpec, job: Job, action: Action): unknown {
    if (!this.#savesInMemory && !this.#memory.touches(spec.path)) return saveLocally(spec, job);
    const store = new MemoryStore();
    const keeping = (task: Task & { op: 'custom' }): Task => ({
      op: 'custom',
      run(rows, partition) {
        const kept: unknown[] = [];
        function* tapped(): Iterable<unknown> {
          for (const row of rows) yield kept[kept.push(copy(row)) - 1];
        }
        const result = task.run(tapped(), partition);
        store.write(partition, kept);
        return result;
      },
    });
    const run: Job['run'] = (task) => job.run(task.op === 'custom' ? keeping(task) : task);
    if (!saveInMemory(spec, { run }, this.#memory)) return undefined;
    const place = placeOf(spec.path);
    for (const known of spec.mode === 'overwrite' ? this.#saved.keys() : [])
      if (`${known}/`.startsWith(`${place}/`)) this.#saved.delete(known);
    const { saves = [] } = this.#saved.get(place) ?? {};
    this.#saved.set(place, { path: spec.path, saves: [...saves, noteSave(action, store)] });
    return undefined;
  }

  /** The saves in memory whose rows a folder holds. Throws if there are none. */
  savesAt(path: string): readonly Save[] {
    const { saves } = this.#saved.get(placeOf(path)) ?? {};
    if (saves) return saves;
    const others = [...this.#saved.values()].map((other) => `\n  ${formatValue(other.path, 500)}`);
    const known =
      others.length > 0 ? `These were saved:${others.join('')}` : 'Nothing was saved at all.';
    throw new Error(
      this.#savesInMemory
        ? `Nothing was saved to ${formatValue(path, 500)}. ${known}`
        : `Nothing was saved in memory to ${formatValue(path, 500)}. Make the context with { saves: 'memory' }.` +
            (others.length > 0 ? ` ${known}` : ''),
    );
  }
}
