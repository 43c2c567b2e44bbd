import { definitionOf } from '../../io/cells/shape.ts';
import { issuesOf, type StandardSchema } from '../../support/checks/schema.ts';
import { classNameOf, isObject, kindOf } from '../../values/kinds.ts';
import { backtrackingOf } from '../leaves/backtracking.ts';
import { checksOf, type Definition } from './definition.ts';
import { definitionsIn, PARTS } from './parts.ts';
import { slowPatternsOf } from './stalls.ts';

// Parsing repairs a value: it coerces, fills in and trims. So an output is judged by a schema that
// is rebuilt to do none of that.

/** Some of the values that a schema gives out. None, if it cannot be generated. */
export type Sampler = (schema: StandardSchema) => unknown[];

type Objection = (value: unknown) => string | undefined;

interface Payload {
  readonly value: unknown;
  readonly issues: unknown[];
}

const FILLS_IN = /^(default|prefault|catch)$/;

function rebuilt(schema: unknown, changes: object): StandardSchema {
  const { constr, def } = (schema as { _zod: { constr: new (def: object) => never; def: object } })
    ._zod;
  const fields = [def, changes].map(Object.getOwnPropertyDescriptors);
  return new constr(Object.defineProperties({}, { ...fields[0], ...fields[1] }));
}

function raise(objection: Objection, { value, issues }: Payload): unknown {
  const message = objection(value);
  if (message) issues.push({ code: 'custom', message, input: value, path: [] });
  return value;
}

function asCheck(objection: Objection): object {
  const check = (payload: Payload): void => void raise(objection, payload);
  return { _zod: { def: { check: 'custom' }, onattach: [], check } };
}

/** A text that `trim` and its like would still change cannot have come out of them. */
function unchangedBy(overwrite: (value: unknown) => unknown): Objection {
  return (value) => {
    const changed = typeof value === 'string' ? overwrite(value) : value;
    return Object.is(changed, value) || overwrite(changed) !== changed
      ? undefined
      : 'the schema would trim it or change its case or form';
  };
}

function strictChecks(def: Definition): unknown[] {
  const guards = slowPatternsOf(def).map((pattern) =>
    asCheck((value) =>
      typeof value === 'string' && backtrackingOf(pattern).stallsOn(value)
        ? `${pattern} backtracks on it for too long to accept it`
        : undefined,
    ),
  );
  const checks = ((def.checks ?? []) as unknown[]).map((check) => {
    const tx = definitionOf(check)?.tx as (value: unknown) => unknown;
    return tx ? asCheck(unchangedBy(tx)) : check;
  });
  return [...guards, ...checks];
}

function typeOf(value: unknown): string {
  if (!isObject(value)) return value === null ? 'null' : typeof value;
  return /^(object|array)$/.test(kindOf(value)) ? kindOf(value) : classNameOf(value);
}

/** Objects to a value whose type, or that of a field or item, none of the samples has. */
function unlike(samples: readonly unknown[], value: unknown, path = ''): string | undefined {
  const alike = samples.filter((sample) => typeOf(sample) === typeOf(value)) as never[];
  if (alike.length === 0) {
    const types = [...new Set(samples.map(typeOf))].join(' or ');
    return `its transform gives ${types}${path && ` at ${path}`}, not ${typeOf(value)}`;
  }
  if (path.length > 200) return undefined;
  if (Array.isArray(value) && alike.flat().length > 0)
    return value.map((item) => unlike(alike.flat(), item, `${path}[]`)).find(Boolean);
  if (typeOf(value) !== 'object') return undefined;
  return Object.keys(alike[0])
    .filter((key) => alike.every((sample) => Object.hasOwn(sample, key)))
    .map((key) =>
      unlike(
        alike.map((sample) => sample[key]),
        (value as Record<string, unknown>)[key],
        `${path}.${key}`,
      ),
    )
    .find(Boolean);
}

class Outputs {
  readonly #sample: Sampler;
  readonly #made = new Map<unknown, unknown>();

  constructor(sample: Sampler) {
    this.#sample = sample;
  }

  of(schema: unknown): unknown {
    const def = definitionOf(schema);
    if (!def) return Array.isArray(schema) ? schema.map((one) => this.of(one)) : schema;
    if (!this.#made.has(schema))
      this.#made.set(schema, needsRebuilding(schema) ? this.#rebuild(schema, def) : schema);
    return this.#made.get(schema);
  }

  #rebuild(schema: unknown, def: Definition): unknown {
    const checks = strictChecks(def);
    if ((def.type === 'pipe' && converts(schema, def)) || FILLS_IN.test(def.type)) {
      const inner = def.type === 'pipe' ? this.#endOf(schema, def) : this.of(def.innerType);
      if (inner === schema || checks.length === 0) return inner;
      return rebuilt(inner, {
        checks: [...((definitionOf(inner)?.checks ?? []) as []), ...checks],
      });
    }
    const parts = PARTS.filter((name) => def[name]).map((name) => [name, this.of(def[name])]);
    const changes = { ...Object.fromEntries(parts), checks, coerce: false };
    if (def.type === 'lazy') {
      const inner = (def.getter as () => unknown)();
      // zod notes on a definition what its getter gave, so this one starts afresh.
      const { constr } = (schema as { _zod: { constr: new (def: object) => unknown } })._zod;
      return new constr({ type: 'lazy', checks, getter: () => this.of(inner) });
    }
    // Fields are rebuilt when they are read, since one may hold the object itself.
    const fields = Object.entries(def.shape ?? {}).map(([name, field]) => [
      name,
      { enumerable: true, get: () => this.of(field) },
    ]);
    if (def.shape) changes.shape = Object.defineProperties({}, Object.fromEntries(fields));
    return rebuilt(schema, changes);
  }

  /** A bare transform does not say what it gives, so it is run to see. */
  #endOf(pipe: unknown, def: Definition): unknown {
    if (definitionOf(def.out)?.type !== 'transform') return this.of(def.out);
    const samples = this.#sample(pipe as StandardSchema);
    if (samples.length === 0) return pipe;
    const input = this.of(def.in) as StandardSchema;
    const staysWithin = samples.every((sample) => !issuesOf(input, sample));
    const objection: Objection = (value) =>
      unlike(samples, value) ?? (staysWithin ? issuesOf(input, value)?.[0].message : undefined);
    return rebuilt(def.out, {
      transform: (_: unknown, payload: Payload) => raise(objection, payload),
    });
  }
}

/** What comes out of a pipe that changes nothing has passed both of its halves. */
function converts(pipe: unknown, { out }: Definition): boolean {
  const all = [...definitionsIn(pipe).values()];
  return all.some((def) => def.transform || def.coerce) || needsRebuilding(out);
}

function needsRebuilding(schema: unknown): boolean {
  return [...definitionsIn(schema).values()].some(
    (def) =>
      def.coerce ||
      def.type === 'pipe' ||
      FILLS_IN.test(def.type) ||
      checksOf(def).some(({ tx }) => tx) ||
      slowPatternsOf(def).length > 0,
  );
}

/** A schema that accepts what a zod schema gives out. Any other schema is taken as it is. */
export function outputSchemaOf(schema: StandardSchema, sample: Sampler): StandardSchema {
  return new Outputs(sample).of(schema) as StandardSchema;
}
