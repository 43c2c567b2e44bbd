import type { Job } from '../../engine/plan/backend.ts';
import type { ReadSpec, SaveSpec, Storage } from '../../engine/plan/files.ts';
import type { FileSource } from '../../engine/plan/nodes.ts';
import { localPathOf } from '../../io/files/listing.ts';
import { type Existing, mayWrite, nextPartNumber, partName } from '../../io/save/modes.ts';
import { stagingPrefixOf } from '../../io/save/staging.ts';
import type { Bridge } from './bridge.ts';
import { ACTION, type SparkJob } from './job.ts';

/** Hadoop has dropped `s3n`, and takes a `file:` URL without decoding it. */
function forHadoop(path: string): string {
  return path.startsWith('file:') && !path.includes(',')
    ? `file://${localPathOf(path)}`
    : path.replace(/(^|,)s3n:\/\//g, '$1s3a://');
}

/** Files that Spark reads. Plain text comes in splits; anything else a whole file at a time. */
export class SparkFileSource implements FileSource {
  readonly type = 'files';
  readonly spec: ReadSpec;
  readonly isWhole: boolean;
  readonly rdd: number;
  readonly #bridge: Bridge;
  #count: number | undefined;

  constructor(spec: ReadSpec, bridge: Bridge) {
    this.spec = spec;
    this.isWhole = spec.format !== 'text' || spec.encoding !== undefined;
    this.rdd = bridge.nextId();
    this.#bridge = bridge;
  }

  partitionCount(): number {
    const { path, minPartitions: least } = this.spec;
    this.#count ??= this.#bridge.call<number>('files', {
      id: this.rdd,
      path: forHadoop(path),
      whole: this.isWhole,
      least,
    }).value;
    return this.#count;
  }

  batches(): never {
    throw new Error(
      'trace(), validate() and matchers are not supported on files that Spark reads.',
    );
  }

  locate(): string {
    return this.spec.path;
  }
}

export class SparkStorage implements Storage {
  readonly #bridge: Bridge;

  constructor(bridge: Bridge) {
    this.#bridge = bridge;
  }

  source(spec: ReadSpec): FileSource {
    return new SparkFileSource(spec, this.#bridge);
  }

  /** Spark writes into a hidden folder beside the destination, which is then renamed. */
  save(spec: SaveSpec, job: Job): void {
    const { path: folder, entries } = this.#list(forHadoop(spec.path));
    if (!mayWrite(spec, entries)) return;
    const cut = folder.lastIndexOf('/') + 1;
    const staging = `${folder.slice(0, cut)}${stagingPrefixOf(folder.slice(cut))}${process.pid}-${Math.random().toString(36).slice(2, 8).padEnd(6, '0')}`;
    if (folder.startsWith('file:'))
      this.#bridge.call('report', {
        message: { type: 'save', folder: folder.slice('file:'.length), pid: process.pid },
      });
    try {
      const id = (job as SparkJob).into({ to: 'save', stage: ACTION, spec });
      (job as SparkJob).execute('write', { id, path: `${staging}/next`, gzip: spec.gzip === true });
      this.#putInPlace(spec, staging, folder);
    } finally {
      if (this.#list(`${staging}/previous`).entries && !this.#list(folder).entries)
        this.#rename(`${staging}/previous`, folder);
      this.#bridge.call('delete', { path: staging });
    }
  }

  #putInPlace(spec: SaveSpec, staging: string, folder: string): void {
    const { entries } = this.#list(folder);
    if (!mayWrite(spec, entries)) return;
    if (entries && spec.mode === 'append') {
      const parts = (this.#list(`${staging}/next`).entries as readonly { name: string }[]).filter(
        ({ name }) => name.startsWith('part-'),
      );
      const first = nextPartNumber(entries);
      for (const { name } of parts)
        this.#rename(
          `${staging}/next/${name}`,
          `${folder}/${partName(first + Number.parseInt(name.slice(5), 10), spec.gzip)}`,
        );
      return;
    }
    if (entries) this.#rename(folder, `${staging}/previous`);
    this.#rename(`${staging}/next`, folder);
  }

  #list(path: string): { path: string; entries: Existing } {
    const { value } = this.#bridge.call<{ path: string; entries: Existing | null }>('list', {
      path,
    });
    return { path: value.path, entries: value.entries ?? undefined };
  }

  #rename(source: string, target: string): void {
    this.#bridge.call('rename', { source, target });
  }
}
