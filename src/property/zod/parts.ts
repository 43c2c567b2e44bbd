import { closureOf } from '../../closures/captures.ts';
import { definitionOf } from '../../io/cells/shape.ts';
import type { Definition } from './definition.ts';

/** Where a definition holds one schema or a list of them. Objects also have a `shape`. */
export const PARTS: readonly string[] =
  'innerType element items rest options in out left right keyType valueType catchall'.split(' ');

/** A getter may make a new schema each time, so a walk must be bounded. */
const MOST_SCHEMAS = 2000;

/** The definitions of a schema and of all that it holds. */
export function definitionsIn(root: unknown): Map<unknown, Definition> {
  const found = new Map([[root, definitionOf(root) as Definition]]);
  for (const def of found.values()) {
    const parts = [
      ...PARTS.flatMap((name) => def[name]),
      ...Object.values(def.shape ?? {}),
      def.type === 'lazy' && (def.getter as () => unknown)(),
    ];
    for (const part of parts) {
      const inner = definitionOf(part);
      if (inner && found.size < MOST_SCHEMAS) found.set(part, inner);
    }
  }
  return found;
}

interface Refinement {
  readonly _zod: { readonly def: { check?: string; fn?: object }; check(payload: object): unknown };
}

export function refinementsOf(def: Definition): Refinement[] {
  return ((def.checks ?? []) as Refinement[]).filter(({ _zod }) => _zod?.def.check === 'custom');
}

/** The user's functions among a schema's checks. zod keeps that of `superRefine` only in a closure. */
export function refiningCode(def: Definition): unknown[] {
  return refinementsOf(def).flatMap(({ _zod }) => {
    if (_zod.def.fn) return [_zod.def.fn];
    const closure = closureOf(_zod.check);
    const captured = closure.kind === 'source' ? closure.variables.map(({ value }) => value) : [];
    return [_zod.check, ...captured.filter((value) => typeof value === 'function')];
  });
}
