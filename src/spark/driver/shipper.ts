import { describeStage, type Labelled } from '../../engine/origins/labels.ts';
import type { SharedTotal } from '../../engine/tasks/accumulator.ts';
import type { AddedFiles } from '../../engine/tasks/added-files.ts';
import type { SharedValue } from '../../engine/tasks/broadcast.ts';
import { classOf, isObject, kindOf } from '../../values/kinds.ts';
import { type SentFiles, sendNewFiles } from '../shipping/files.ts';
import type { ModuleScope } from '../shipping/module-scope.ts';
import { Packer, type Registry, Unshippable } from '../shipping/pack.ts';
import { RowReferences } from '../shipping/references.ts';
import type { Bridge } from './bridge.ts';

/** Sends functions and broadcast values to the executors, and takes accumulator updates back. */
export class Shipper implements Registry {
  readonly scope: ModuleScope;
  readonly classes: object[] = [];
  readonly accumulators = new Map<number, SharedTotal<unknown>>();
  readonly #bridge: Bridge;
  readonly #broadcasts = new WeakMap<object, readonly string[]>();
  readonly #files: AddedFiles;
  readonly #sentFiles: SentFiles = Object.create(null);

  constructor(bridge: Bridge, scope: ModuleScope, files: AddedFiles) {
    this.#files = files;
    this.#bridge = bridge;
    this.scope = scope;
    scope.changes.watch();
  }

  /** Classes are added as they are met, so a codec must not outlive that. */
  get codec(): RowReferences {
    return new RowReferences(this.scope, this.classes);
  }

  /** Throws, naming the stage and the variable, unless all of a stage's work can be sent. */
  check(stage: Labelled, work: unknown): void {
    try {
      new Packer(this).add(work);
    } catch (error) {
      if (!(error instanceof Unshippable)) throw error;
      throw new TypeError(
        `This stage cannot be sent to Spark: ${describeStage(stage)}\n${error.message}`,
      );
    }
  }

  /** Sends a value as a Spark broadcast. Gives the names of the blobs it needs, its own first. */
  send(value: unknown): string[] {
    const packer = new Packer(this);
    sendNewFiles(
      this.#files,
      this.#sentFiles,
      (path) => this.#bridge.call<string>('add_file', { path }).value,
    );
    const text = JSON.stringify({ graph: packer.graph([value]), files: this.#sentFiles });
    // Workers tell blobs apart by name.
    const name = String(this.#bridge.nextId());
    this.#bridge.call('blob', { name }, [text]);
    return [name, ...packer.blobs];
  }

  blobsOf(broadcast: SharedValue<unknown>): readonly string[] {
    const { original } = broadcast;
    if (!this.#broadcasts.has(broadcast)) this.#broadcasts.set(broadcast, this.send(original));
    return this.#broadcasts.get(broadcast) as readonly string[];
  }

  /** Encodes the driver's own rows, whose classes no function may have mentioned. */
  encode(rows: readonly unknown[]): string {
    const parts = new Set<unknown>(rows);
    const prototypes = new Set<object>();
    for (const part of parts) {
      if (!isObject(part) || kindOf(part) === 'bytes') continue;
      if (classOf(part).hasCode && !classOf(part).hidesState)
        prototypes.add(Object.getPrototypeOf(part));
      for (const inner of part instanceof Map || part instanceof Set ? part : Object.values(part))
        if (isObject(inner)) parts.add(inner);
    }
    for (const prototype of prototypes)
      if (!this.classes.includes(prototype) && !this.scope.pathOf(prototype))
        new Packer(this).add(prototype);
    return this.codec.encode(rows);
  }

  mergeUpdates(): void {
    if (this.accumulators.size === 0) return;
    for (const block of this.#bridge.call('updates').blocks) {
      for (const [id, update] of this.codec.decode(block) as [number, unknown][])
        this.accumulators.get(id)?.merge(update);
    }
  }
}
