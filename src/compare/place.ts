import {
  GROUPS_EVERYWHERE,
  type Groups,
  groupsInField,
  groupsInside,
} from '../recording/groups.ts';

const MAX_DEPTH = 500;

type Path = readonly string[];

/** A place within a row, and what is special there. Places are cached, since rows are alike. */
export class Place {
  readonly groups: Groups | undefined;
  readonly #names: ReadonlySet<string>;
  /** What is left of each ignored path that leads through here. */
  readonly #paths: readonly Path[];
  readonly #depth: number;
  #plain: Place | undefined;
  #children: Map<string | number, Place | null> | undefined;

  private constructor(
    groups: Groups | undefined,
    names: ReadonlySet<string>,
    paths: readonly Path[],
    depth: number,
  ) {
    if (depth > MAX_DEPTH) {
      throw new RangeError(
        `Cannot compare a row that is cyclic, or nested more than ${MAX_DEPTH} deep.`,
      );
    }
    this.groups = groups;
    this.#names = names;
    this.#paths = paths;
    this.#depth = depth;
  }

  static top(groups: Groups | undefined, ignoreFields: readonly string[] = []): Place {
    const paths = ignoreFields.filter((name) => name.includes('.')).map((name) => name.split('.'));
    return new Place(groups, new Set(ignoreFields), paths, 0);
  }

  /** The place of a field, or null if it is ignored. */
  field(name: string): Place | null {
    if (this.#names.size > 0 && this.#names.has(name)) return null;
    if (this.#paths.length === 0 && !this.groups?.fields) return this.#unremarkable();
    return this.#child(name, groupsInField(this.groups, name), [name], []);
  }

  /** As `field`, for a part of an instance. Ignoring `id` ignores `#id` too. */
  part(name: string): Place | null {
    const place = this.field(name);
    return place && name[0] === '#' ? this.field(name.slice(1)) : place;
  }

  /** The place of an array's item, or null if it is ignored. A path may skip arrays. */
  item(position: number): Place | null {
    if (this.groups?.here) return this.member();
    const groups = groupsInside(this.groups, position);
    if (!groups && this.#paths.length === 0) return this.#unremarkable();
    const aliases = this.#depth === 0 ? ['key', 'value'].slice(position, position + 1) : [];
    return this.#child(position, groups, [String(position), ...aliases], this.#paths);
  }

  /** The place of any member of a group, Set or Map. */
  member(): Place {
    return this.#child(-1, this.groups?.each, [], this.#paths) as Place;
  }

  #unremarkable(): Place {
    const groups = this.groups === GROUPS_EVERYWHERE ? this.groups : undefined;
    this.#plain ??= new Place(groups, this.#names, [], this.#depth + 1);
    return this.#plain;
  }

  #child(
    id: string | number,
    groups: Groups | undefined,
    steps: Path,
    skipping: readonly Path[],
  ): Place | null {
    this.#children ??= new Map();
    if (!this.#children.has(id)) {
      const rests = this.#paths
        .filter(([step]) => steps.includes(step))
        .map((path) => path.slice(1));
      const isIgnored = rests.some((rest) => rest.length === 0);
      const paths = [...rests, ...skipping];
      this.#children.set(
        id,
        isIgnored ? null : new Place(groups, this.#names, paths, this.#depth + 1),
      );
    }
    return this.#children.get(id) as Place | null;
  }
}
