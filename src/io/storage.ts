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
import { saveFoldersOf } from './folders/names.ts';
import { saveInMemory } from './save/in-memory.ts';
import { saveLocally } from './save/save.ts';
import { LocalFileSource } from './source.ts';

interface Saved {
  readonly path: string;
  readonly saves: readonly Save[];
  /** The paths of the saves to `key=value` folders around or inside it that have mixed with these. */
  readonly mixedWith: Set<string>;
}

/** Whether a place is one of the `key=value` folders of another. */
const isPartOf = (inner: string, outer: string): boolean =>
  saveFoldersOf(`${inner}/part`).slice(1).includes(outer);

/** Files as this process sees them. */
export class LocalStorage implements Storage {
  readonly #memory: MemoryFiles;
  readonly #savesInMemory: boolean;
  /** By place, the saves that a folder in memory holds. */
  readonly #saved = new Map<string, Saved>();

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
    if (!this.#savesInMemory && !this.#memory.touches(spec.path))
      return saveLocally(spec, job, action);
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
    const { saves = [], mixedWith = new Set<string>() } = this.#saved.get(place) ?? {};
    for (const [known, other] of this.#saved) {
      if (!isPartOf(place, known) && !isPartOf(known, place)) continue;
      other.mixedWith.add(spec.path);
      if (spec.mode === 'append') mixedWith.add(other.path);
    }
    this.#saved.set(place, {
      path: spec.path,
      saves: [...saves, noteSave(action, store)],
      mixedWith,
    });
    return undefined;
  }

  /** The saves in memory whose rows a folder holds. Throws if there are none. */
  savesAt(path: string): readonly Save[] {
    const place = placeOf(path);
    const { saves, mixedWith = [] } = this.#saved.get(place) ?? {};
    const table = saves ? undefined : [...this.#saved].find(([known]) => isPartOf(place, known));
    const [other = table?.[1].path] = mixedWith;
    if (other) {
      throw new Error(
        `The rows at ${formatValue(path, 500)} also come from a save to ${formatValue(other, 500)}. Read them with jsonFile or another reader.`,
      );
    }
    if (saves) return saves;
    const others = [...this.#saved.values()].map((other) => `\n  ${formatValue(other.path, 500)}`);
    const known =
      others.length > 0 ? `These were saved:${others.join('')}` : 'Nothing was saved at all.';
    throw new Error(
      this.#savesInMemory || this.#memory.touches(path)
        ? `Nothing was saved to ${formatValue(path, 500)}. ${known}`
        : `Nothing was saved in memory to ${formatValue(path, 500)}. Make the context with { saves: 'memory' }.` +
            (others.length > 0 ? ` ${known}` : ''),
    );
  }
}
