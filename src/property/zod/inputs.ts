import { definitionOf } from '../../io/cells/shape.ts';
import { isObject, kindOf } from '../../values/kinds.ts';
import { Domain, type Field } from '../draw/domain.ts';
import { arbitraryOfField } from '../draw/drawing.ts';
import { type Arbitrary, fc } from '../fast-check.ts';
import { choices, type Leaf } from '../leaves/leaf.ts';
import { nameAt, type Path } from '../leaves/walk.ts';
import { accepted, acceptedDomain, refusal } from './accepted.ts';
import { CannotGenerate, checksOf, type Definition, lengthBounds } from './definition.ts';
import { listLengths, lists } from './lists.ts';
import { bigints, dates, numbers } from './numbers.ts';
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

/** Builds arbitraries for the values that zod schemas take in. */
export class Inputs {
  /** Every place that takes a primitive value or has a length. */
  readonly fields: Field[] = [];
  readonly overridden: Path[] = [];
  readonly #overrides: ReadonlyMap<unknown, Arbitrary>;
  readonly #open: unknown[] = [];
  #isInKey = false;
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
    const domain = this.#domains.get(schema);
    if (domain) return arbitraryOfField(this.#field(domain, path));
    if (
      path.length > MAX_PATH ||
      this.#open.length > 8 * MAX_PATH ||
      this.#open.filter((open) => open === schema).length >= RECURSION_DEPTH
    )
      throw new NoValue();
    this.#open.push(schema);
    try {
      if (Object.hasOwn(LEAVES, def.type)) return this.#leaf(schema, def, path);
      const arbitrary = this.#composite(def, path);
      const mayRefuse =
        checksOf(def).length > 0 ||
        ['pipe', 'intersection', 'nonoptional', 'record'].includes(def.type) ||
        def.inclusive === false;
      return mayRefuse ? accepted(schema, arbitrary, path) : arbitrary;
    } catch (error) {
      throw error instanceof CannotGenerate ? refusal(path, error.message) : error;
    } finally {
      this.#open.pop();
    }
  }

  #leaf(schema: unknown, def: Definition, path: Path): Arbitrary {
    const pattern = (schema as { _zod: { pattern?: RegExp } })._zod.pattern;
    const leaf = LEAVES[def.type]({ pattern, ...def });
    const isFree = checksOf(def).length === 0 && def.type !== 'template_literal';
    const domain = isFree ? new Domain(leaf) : acceptedDomain(schema, leaf, path);
    this.#domains.set(schema, domain);
    return arbitraryOfField(this.#field(domain, path));
  }

  #field(domain: Domain, path: Path): Field {
    const field = { name: nameAt(path), domain, isKey: this.#isInKey };
    this.fields.push(field);
    return field;
  }

  #oneOf(values: readonly unknown[], path: Path): Arbitrary {
    if (values.length === 0) throw new NoValue();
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
        return fc().jsonValue({ maxDepth: 2 });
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
        const items = tuple(
          ...(def.items as unknown[]).map((item, at) => this.#of(item, [...path, at])),
        );
        if (!def.rest) return items;
        return tuple(items, this.#list({ type: 'array' }, def.rest, path)).map(([fixed, rest]) => [
          ...fixed,
          ...rest,
        ]);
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
    const input = this.#of(def.in, path);
    if (
      !Object.hasOwn(LEAVES, to as string) &&
      !['enum', 'literal', 'boolean', 'object', 'array'].includes(to as string)
    )
      return input;
    const output = this.#of(def.out, path);
    const asText = (value: unknown): string =>
      value instanceof Date ? value.toISOString() : String(value);
    return fc().oneof(from === 'string' ? output.map(asText) : output, input);
  }

  #object(def: Definition, path: Path): Arbitrary {
    const fields = Object.entries(def.shape as object);
    const values = fields.map(([name, field]) => {
      const inner = definitionOf(field) as Definition;
      const mayLack =
        (field as { _zod: { optin?: string } })._zod.optin === 'optional' && inner.type !== 'catch';
      return { name, mayLack, arbitrary: this.#of(field, [...path, name]) };
    });
    return fc()
      .tuple(...values.map(({ arbitrary }) => arbitrary))
      .map((drawn) =>
        Object.fromEntries(
          values.flatMap(({ name, mayLack }, at) =>
            mayLack && drawn[at] === undefined ? [] : [[name, drawn[at]]],
          ),
        ),
      );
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
    this.#isInKey = true;
    const key = this.#optionally(def.keyType, [...path, 'key']);
    this.#isInKey = false;
    const value = this.#optionally(def.valueType, [...path, 'value']);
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
