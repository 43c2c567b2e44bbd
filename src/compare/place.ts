import {
  GROUPS_EVERYWHERE,
  type Groups,
  groupsInField,
  groupsInside,
} from '../recording/groups.ts';
import { keepSpecimen } from '../support/specimens.ts';

const MAX_DEPTH = 500;

export type Path = readonly string[];

/** How far off the numbers in a field may be, and its Dates. */
export interface Slack {
  readonly tolerance?: number;
  readonly relativeTolerance?: number;
}

/** What is special in a row, by paths from its top. A path may skip arrays. */
export interface Rules {
  readonly ignored: readonly Path[];
  /** If set, nothing else counts. */
  readonly only?: readonly Path[];
  /** These count too, but only where the expected row has them. */
  readonly ifGiven?: readonly Path[];
  readonly isOptional?: boolean;
  /** Of two paths that end in one place, the later decides. */
  readonly loosened: readonly { readonly path: Path; readonly slack: Slack }[];
  readonly slack?: Slack;
}

const NO_RULES: Rules = { ignored: [], loosened: [] };

/** What may name the item at a position of an array in a path. */
export function stepsToItem(position: number, depth: number): string[] {
  return [String(position), ...(depth === 0 ? ['key', 'value'].slice(position, position + 1) : [])];
}

/** What is left of some rules after a step, or null if what lies there does not count. */
function rulesAfter(rules: Rules, steps: Path, isItem: boolean, depth: number): Rules | null {
  const onward = (path: Path): Path[] => [
    ...(steps.includes(path[0]) ? [path.slice(1)] : []),
    ...(isItem ? [path] : []),
  ];
  const hasEnded = (path: Path): boolean => path.length === 0;
  const ignored = rules.ignored.flatMap(onward);
  // A path that names one item says that the others do not count.
  const namesItem = ([step]: Path): boolean =>
    steps.length > 0 && (/^\d+$/.test(step) || (depth === 0 && /^(key|value)$/.test(step)));
  const keep = (paths?: readonly Path[]): Path[] | undefined =>
    paths?.flatMap((path) =>
      isItem && namesItem(path) && !steps.includes(path[0]) ? [] : onward(path),
    );
  const [required, ifGiven = []] = [keep(rules.only), keep(rules.ifGiven)];
  const isOptional = required?.length === 0;
  const only = isOptional ? ifGiven : required;
  if (ignored.some(hasEnded) || only?.length === 0) return null;
  const loosened = rules.loosened.flatMap(({ path, slack }) =>
    onward(path).map((rest) => ({ path: rest, slack })),
  );
  const ended = loosened.filter(({ path }) => hasEnded(path)).map(({ slack }) => slack);
  return {
    ignored,
    ...(only && !only.some(hasEnded) && { only, ifGiven }),
    isOptional: isOptional && !isItem,
    loosened: loosened.filter(({ path }) => !hasEnded(path)),
    slack: ended.length > 0 ? Object.assign({}, rules.slack, ...ended) : rules.slack,
  };
}

/** A place within a row, and what is special there. Places are cached, since rows are alike. */
export class Place {
  readonly groups: Groups | undefined;
  /** Set in a field that has a tolerance of its own. */
  readonly slack: Slack | undefined;
  /** Set for a field that counts only where the expected row has it. */
  readonly isOptional: boolean;
  /** Ignored at any depth. */
  readonly #names: ReadonlySet<string>;
  readonly #rules: Rules;
  readonly #hasPaths: boolean;
  readonly #depth: number;
  #plain: Place | undefined;
  #children: Map<string | number, Place | null> | undefined;

  private constructor(
    groups: Groups | undefined,
    names: ReadonlySet<string>,
    rules: Rules,
    depth: number,
  ) {
    if (depth > MAX_DEPTH) {
      throw new RangeError(
        `Cannot compare a row that is cyclic, or nested more than ${MAX_DEPTH} deep.`,
      );
    }
    this.groups = groups;
    this.slack = rules.slack;
    this.isOptional = rules.isOptional === true;
    this.#names = names;
    this.#rules = rules;
    this.#hasPaths = rules.ignored.length + rules.loosened.length > 0 || !!rules.only;
    this.#depth = depth;
  }

  static top(
    groups: Groups | undefined,
    ignoreFields: readonly string[] = [],
    rules: Rules = NO_RULES,
  ): Place {
    const ignored = ignoreFields
      .filter((name) => name.includes('.'))
      .map((name) => name.split('.'));
    return new Place(
      groups,
      new Set(ignoreFields),
      { ...rules, ignored: [...ignored, ...rules.ignored] },
      0,
    );
  }

  /** The place of a field, or null if it is ignored. */
  field(name: string): Place | null {
    if (this.#names.size > 0 && this.#names.has(name)) return null;
    if (!this.#hasPaths && !this.groups?.fields) return this.#unremarkable();
    return this.#child(name, groupsInField(this.groups, name), [name], false);
  }

  /** As `field`, for a part of an instance. What is said of `id` holds for `#id` too. */
  part(name: string): Place | null {
    if (name[0] !== '#') return this.field(name);
    const bare = name.slice(1);
    if (this.#names.has(name) || this.#names.has(bare)) return null;
    return this.#child(name, groupsInField(this.groups, bare), [name, bare], false);
  }

  /** The place of an array's item, or null if it is ignored. */
  item(position: number): Place | null {
    if (this.groups?.here) return this.member();
    const groups = groupsInside(this.groups, position);
    if (!groups && !this.#hasPaths) return this.#unremarkable();
    return this.#child(position, groups, stepsToItem(position, this.#depth), true);
  }

  /** The place of any member of a group, Set or Map. */
  member(): Place {
    return this.#child(-1, this.groups?.each, [], true) as Place;
  }

  #unremarkable(): Place {
    const groups = this.groups === GROUPS_EVERYWHERE ? this.groups : undefined;
    this.#plain ??= new Place(
      groups,
      this.#names,
      { ...this.#rules, isOptional: false },
      this.#depth + 1,
    );
    return this.#plain;
  }

  #child(
    id: string | number,
    groups: Groups | undefined,
    steps: Path,
    isItem: boolean,
  ): Place | null {
    this.#children ??= new Map();
    if (!this.#children.has(id)) {
      const rules = rulesAfter(this.#rules, steps, isItem, this.#depth);
      this.#children.set(id, rules && new Place(groups, this.#names, rules, this.#depth + 1));
    }
    return this.#children.get(id) as Place | null;
  }
}

keepSpecimen(Place.top(undefined));
