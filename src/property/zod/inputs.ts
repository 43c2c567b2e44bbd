import { definitionOf } from '../../io/cells/shape.ts';
import { isObject, kindOf } from '../../values/kinds.ts';
import { Domain, type Field } from '../draw/domain.ts';
import { arbitraryOfField } from '../draw/drawing.ts';
import { type Arbitrary, fc } from '../fast-check.ts';
import { anyPrimitive } from '../leaves/anything.ts';
import { choices, type Leaf } from '../leaves/leaf.ts';
import { nameAt, type Path } from '../leaves/walk.ts';
import { literalsIn } from '../literals/collect.ts';
import { accepted, acceptedDomain, refusal } from './accepted.ts';
import { extraKeys, objects, tuples, withExtras } from './containers.ts';
import { CannotGenerate, checksOf, type Definition, lengthBounds } from './definition.ts';
import { listLengths, lists } from './lists.ts';
import { bigints, dates, numbers } from './numbers.ts';
import { refinementsOf, refiningCode } from './parts.ts';
import { type Choice, refined } from './refined.ts';
import { slowPatternsOver, stallsOn } from './stalls.ts';
import { strings } from './strings.ts';

/** A schema may hold itself this many times over. */
const RECURSION_DEPTH = 3;
const MAX_PATH = 24;

const LEAVES: Readonly<Record<string, (def: Definition) => Leaf>> = {
  string: strings,
  template_literal: strings,
  number: numbers,
  bigint: bigints,
  date: dates,
};

/** Thrown past the recursion depth, and caught by whatever can do without the value. */
class NoValue extends Error {}

function merged(left: unknown, right: unknown): unknown {
  const isPlain = (value: unknown): value is object =>
    isObject(value) && kindOf(value) === 'object';
  return isPlain(left) && isPlain(right) ? { ...left, ...right } : left;
}

function takesText(schema: unknown): boolean {
  const def = definitionOf(schema);
  return def?.type === 'pipe' ? takesText(def.in) : def?.type === 'string';
}

/** Builds arbitraries for the values that zod schemas take in. */
export class Inputs {
  /** Every place that takes a primitive value or has a length. */
  readonly fields: Field[] = [];
  readonly overridden: Path[] = [];
  readonly #overrides: ReadonlyMap<unknown, Arbitrary>;
  readonly #open: unknown[] = [];
  readonly #choices: Choice[] = [];
  /** The patterns, of the schemas that are open, on which a text could stall. */
  readonly #patterns: RegExp[] = [];
  #side: 'key' | 'value' | undefined;
  readonly #domains = new Map<unknown, Domain>();

  constructor(overrides: ReadonlyMap<unknown, Arbitrary>) {
    this.#overrides = overrides;
  }

  root(schema: unknown): Arbitrary {
    const arbitrary = this.#optionally(schema, []);
    if (arbitrary) return arbitrary;
    throw refusal([], 'it has no value of finite size');
  }

  #of(schema: unknown, path: Path): Arbitrary {
    const def = definitionOf(schema) as Definition;
    const known = this.#overrides.get(schema);
    if (known) {
      this.overridden.push(path);
      return known;
    }
    const domain = this.#patterns.length === 0 && this.#domains.get(schema);
    if (domain) return arbitraryOfField(this.#field(domain, path));
    if (
      path.length > MAX_PATH ||
      this.#open.length > 8 * MAX_PATH ||
      this.#open.filter((open) => open === schema).length >= RECURSION_DEPTH
    )
      throw new NoValue();
    const [fields, listed, patterns] = [this.fields, this.#choices, this.#patterns].map(
      ({ length }) => length,
    );
    this.#open.push(schema);
    this.#patterns.push(...slowPatternsOver(schema, def));
    try {
      if (Object.hasOwn(LEAVES, def.type)) return this.#leaf(schema, def, path, patterns === 0);
      const arbitrary = this.#composite(def, path);
      if (refinementsOf(def).length > 0)
        return refined({
          schema,
          def,
          path,
          candidates: arbitrary,
          fields: this.fields.slice(fields),
          choices: this.#choices.slice(listed),
        });
      const mayRefuse =
        checksOf(def).length > 0 ||
        ['pipe', 'intersection', 'nonoptional', 'record'].includes(def.type) ||
        def.inclusive === false;
      return mayRefuse ? accepted(schema, arbitrary, path) : arbitrary;
    } catch (error) {
      throw error instanceof CannotGenerate ? refusal(path, error.message) : error;
    } finally {
      this.#open.pop();
      this.#patterns.length = patterns;
    }
  }

  #leaf(schema: unknown, def: Definition, path: Path, isReusable: boolean): Arbitrary {
    const pattern = (schema as { _zod: { pattern?: RegExp } })._zod.pattern;
    const leaf = LEAVES[def.type]({ pattern, ...def });
    const patterns = [...new Set(this.#patterns)];
    const isFree = checksOf(def).length + patterns.length === 0 && def.type !== 'template_literal';
    const hints = literalsIn(refiningCode(def)).filter(({ isProperty }) => !isProperty);
    const domain = isFree ? new Domain(leaf) : acceptedDomain(schema, leaf, path, hints, patterns);
    if (isReusable) this.#domains.set(schema, domain);
    return arbitraryOfField(this.#field(domain, path));
  }

  #field(domain: Domain, path: Path): Field {
    const field = {
      name: nameAt(path),
      domain,
      isKey: this.#side === 'key',
      isUnderKey: this.#side === 'value',
    };
    this.fields.push(field);
    return field;
  }

  #oneOf(values: readonly unknown[], path: Path): Arbitrary {
    if (values.length === 0) throw new NoValue();
    this.#choices.push(...values.map((value) => ({ path, value })));
    if (values.length === 1) return fc().constant(values[0]);
    return arbitraryOfField(this.#field(new Domain(choices(values)), path));
  }

  #optionally(schema: unknown, path: Path): Arbitrary | undefined {
    try {
      return this.#of(schema, path);
    } catch (error) {
      if (error instanceof NoValue) return undefined;
      throw error;
    }
  }

  #orElse(nil: null | undefined, def: Definition, path: Path): Arbitrary {
    const inner = this.#optionally(def.innerType, path);
    return inner ? fc().option(inner, { nil, freq: 4 }) : fc().constant(nil);
  }

  #composite(def: Definition, path: Path): Arbitrary {
    const { constant, oneof, tuple } = fc();
    switch (def.type) {
      case 'boolean':
        return this.#oneOf([false, true], path);
      case 'null':
        return constant(null);
      case 'undefined':
      case 'void':
        return constant(undefined);
      case 'nan':
        return constant(Number.NaN);
      case 'any':
      case 'unknown':
        return this.#anything(path);
      case 'never':
        throw new NoValue();
      case 'literal':
        return this.#oneOf(def.values as unknown[], path);
      case 'enum':
        return this.#oneOf(
          [...(this.#open.at(-1) as { _zod: { values: Set<unknown> } })._zod.values],
          path,
        );
      case 'nullable':
        return this.#orElse(null, def, path);
      case 'optional':
      case 'default':
      case 'prefault':
        return this.#orElse(undefined, def, path);
      case 'readonly':
      case 'nonoptional':
      case 'catch':
      case 'success':
        return this.#of(def.innerType, path);
      case 'lazy':
        return this.#of((def.getter as () => unknown)(), path);
      case 'pipe':
        return this.#pipe(def, path);
      case 'object':
        return this.#object(def, path);
      case 'tuple': {
        const items = (def.items as unknown[]).map((item, at) => ({
          schema: item,
          values: this.#of(item, [...path, at]),
        }));
        return tuples(
          items,
          def.rest ? this.#list({ type: 'array' }, def.rest, path) : constant([]),
        );
      }
      case 'array':
        return this.#list(def, def.element, path);
      case 'set':
        return this.#list(def, def.valueType, path, (item) => item).map((items) => new Set(items));
      case 'map':
        return this.#entries(def, path).map((entries) => new Map(entries));
      case 'record':
        return this.#record(def, path);
      case 'union': {
        const options = (def.options as unknown[]).flatMap(
          (option) => this.#optionally(option, path) ?? [],
        );
        if (options.length === 0) throw new NoValue();
        return oneof({ withCrossShrink: true }, ...options);
      }
      case 'intersection': {
        const [left, right] = [this.#of(def.left, path), this.#of(def.right, path)];
        return oneof(
          ...[tuple(left, right), tuple(right, left)].map((both) =>
            both.map(([a, b]) => merged(a, b)),
          ),
        );
      }
      default:
        throw new CannotGenerate(`nothing says what a value of a ${def.type} schema looks like`);
    }
  }

  /** Where the second half is choosy, its own values, as they are or as text, are likelier to fit. */
  #pipe(def: Definition, path: Path): Arbitrary {
    const [from, to] = [definitionOf(def.in)?.type, definitionOf(def.out)?.type];
    if (from === 'transform') return this.#of(def.out, path);
    const overridden = this.overridden.length;
    const input = this.#of(def.in, path);
    const isParsed =
      takesText(def.in) &&
      overridden === this.overridden.length &&
      !/^(object|array)$/.test(to as string);
    if (
      !Object.hasOwn(LEAVES, to as string) &&
      !['enum', 'literal', 'boolean', 'object', 'array'].includes(to as string)
    )
      return input;
    const output = this.#of(def.out, path);
    const asText = (value: unknown): string =>
      value instanceof Date ? value.toISOString() : String(value);
    return fc().oneof(from === 'string' || isParsed ? output.map(asText) : output, input);
  }

  #object(def: Definition, path: Path): Arbitrary {
    const fields = Object.entries(def.shape as object).map(([name, schema]) => ({
      name,
      schema,
      values: this.#on(undefined, () => this.#of(schema, [...path, name])),
    }));
    const others =
      def.catchall && this.#on('value', () => this.#optionally(def.catchall, [...path, 'value']));
    if (!others) return objects(fields);
    return withExtras(objects(fields), fields, this.#extras(others as Arbitrary, path));
  }

  /** A few entries under keys that the schema does not name. */
  #extras(values: Arbitrary, path: Path): Arbitrary<[string, unknown][]> {
    const keys = this.#on('key', () => this.#field(this.#shared(extraKeys), [...path, 'key']));
    const count = this.#on(undefined, () => this.#field(listLengths(0, 2, 3), path));
    return lists(fc().tuple(arbitraryOfField(keys), values), count, 0) as Arbitrary<
      [string, unknown][]
    >;
  }

  /** Mostly a primitive, or an object of them, since those can take the code's literals. */
  #anything(path: Path): Arbitrary {
    const primitives = (at: Path): Arbitrary =>
      arbitraryOfField(this.#field(this.#shared(anyPrimitive), at));
    const own = primitives(path);
    const entries = this.#extras(
      this.#on('value', () => primitives([...path, 'value'])),
      path,
    );
    return fc().oneof(
      { withCrossShrink: true },
      { arbitrary: own, weight: 3 },
      entries.map((all) => Object.fromEntries(all)),
      fc().jsonValue({ maxDepth: 2 }),
    );
  }

  /** The domain of a leaf that has no schema of its own. */
  #shared(leafOf: () => Leaf): Domain {
    const patterns = [...this.#patterns];
    if (patterns.length > 0)
      return new Domain(
        leafOf(),
        (value) => typeof value !== 'string' || !stallsOn(patterns, value),
      );
    if (!this.#domains.has(leafOf)) this.#domains.set(leafOf, new Domain(leafOf()));
    return this.#domains.get(leafOf) as Domain;
  }

  #on<T>(side: 'key' | 'value' | undefined, build: () => T): T {
    const outer = this.#side;
    this.#side = side;
    try {
      return build();
    } finally {
      this.#side = outer;
    }
  }

  #list(
    def: Definition,
    element: unknown,
    path: Path,
    identity?: (item: unknown) => unknown,
  ): Arbitrary<unknown[]> {
    return this.#many(def, this.#optionally(element, [...path, 0]), path, identity);
  }

  #many(
    def: Definition,
    items: Arbitrary | undefined,
    path: Path,
    selector?: (item: unknown) => unknown,
  ): Arbitrary<unknown[]> {
    const { min, max = Number.POSITIVE_INFINITY } = lengthBounds(def);
    if (!items && min > 0) throw new NoValue();
    if (!items)
      return fc()
        .constant(null)
        .map(() => []);
    // Inner lists are short, or nested ones would multiply.
    const usual = Math.min(max, (selector ? 2 : 1) * min + (path.length === 0 ? 10 : 4));
    const list = lists(items, this.#field(listLengths(min, usual, max), path), min);
    return selector
      ? list.map((all) => [...new Map(all.map((item) => [selector(item), item])).values()])
      : list;
  }

  #entries(def: Definition, path: Path): Arbitrary<[unknown, unknown][]> {
    const key = this.#on('key', () => this.#optionally(def.keyType, [...path, 'key']));
    const value = this.#on('value', () => this.#optionally(def.valueType, [...path, 'value']));
    return this.#many(
      def,
      key && value && fc().tuple(key, value),
      path,
      (entry) => (entry as unknown[])[0],
    ) as Arbitrary<[unknown, unknown][]>;
  }

  /** A record over an enum has every key. */
  #record(def: Definition, path: Path): Arbitrary {
    const keys = (def.keyType as { _zod: { values?: Set<string> } })._zod.values;
    if (!keys || def.partial)
      return this.#entries(def, path).map((entries) => Object.fromEntries(entries));
    return this.#object(
      { type: 'object', shape: Object.fromEntries([...keys].map((key) => [key, def.valueType])) },
      path,
    );
  }
}
