import type { PlanNode } from '../plan/nodes.ts';
import { DiskStore, MemoryStore, type Store } from './stores.ts';

/** The rows that outlast an action: of persisted, checkpointed and ready async stages. */
export class Caches {
  #stores = new WeakMap<PlanNode, Store>();
  #lasting = new WeakMap<PlanNode, Store>();
  readonly #onDisk = new Set<WeakRef<Store>>();
  readonly #base: Caches | undefined;

  /** Over a `base`, it reads what that holds but writes only to memory of its own. */
  constructor(base?: Caches) {
    this.#base = base;
  }

  /** The store that holds a partition, if one does. */
  holding(node: PlanNode, partition: number): Store | undefined {
    const lasting = this.#lasting.get(node);
    if (lasting?.has(partition)) return lasting;
    const store = this.#stores.get(node);
    return store?.has(partition) ? store : this.#base?.holding(node, partition);
  }

  holdsAll(node: PlanNode, count: number): boolean {
    return (
      this.#lasting.get(node)?.size === count ||
      this.#stores.get(node)?.size === count ||
      this.#base?.holdsAll(node, count) === true
    );
  }

  /** Where a stage's partitions are to be kept, by its marks. */
  storeFor(node: PlanNode): Store | undefined {
    const { storageLevel: level, checkpoint } = node.marks;
    if (!checkpoint && !level?.useDisk && !level?.useMemory) return undefined;
    const stores = checkpoint ? this.#lasting : this.#stores;
    if (!stores.has(node)) stores.set(node, this.#create(node));
    return stores.get(node);
  }

  /** The store of a checkpoint or a ready async stage, which `unpersist` leaves alone. */
  lastingStore(node: PlanNode): Store | undefined {
    return this.#lasting.get(node);
  }

  keep(node: PlanNode, store: Store): void {
    this.#lasting.set(node, store);
  }

  unpersist(node: PlanNode): void {
    this.#stores.get(node)?.discard();
    this.#stores.delete(node);
  }

  clear(): void {
    for (const store of this.#onDisk) store.deref()?.discard();
    this.#onDisk.clear();
    this.#stores = new WeakMap();
    this.#lasting = new WeakMap();
  }

  #create({ marks: { storageLevel: level, checkpoint } }: PlanNode): Store {
    if (this.#base || (checkpoint ? !checkpoint.directory : !level?.useDisk)) {
      return new MemoryStore();
    }
    const store = new DiskStore({ parent: checkpoint?.directory, alsoInMemory: level?.useMemory });
    for (const known of this.#onDisk) if (!known.deref()) this.#onDisk.delete(known);
    this.#onDisk.add(new WeakRef(store));
    return store;
  }
}
