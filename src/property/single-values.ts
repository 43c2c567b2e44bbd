import { Drawing, type Guidance, guidanceFor, UNGUIDED } from './draw/drawing.ts';
import { poolsOf } from './draw/pools.ts';
import { withRelations } from './draw/relations.ts';
import type { Source } from './draw/rows.ts';
import { customArbitrary, type Value, valueWith } from './fast-check.ts';
import type { Literal } from './literals/literal.ts';
import type { Guided } from './replay.ts';
import { type Shrinking, smallerTables } from './shrink/tables.ts';

/** The share of values whose fields draw from shared pools, and so are often equal. */
const POOLED = 0.25;

/** One value a run. With `literals` they are for one search, in which each run builds on those before it. */
export function arbitraryValues(source: Source, literals?: readonly Literal[]): Guided<unknown> {
  let guidance: Guidance;
  const restart = (): void => {
    guidance = literals ? guidanceFor(literals, [source], false) : UNGUIDED;
  };
  restart();
  const wrap = (state: Shrinking): Value => valueWith(state.tables[0][0][0].value_, state);
  const arbitrary = customArbitrary(
    (random, bias) => {
      const isPooled = random.nextDouble() < POOLED;
      const pools = isPooled ? poolsOf(random.clone()) : undefined;
      const drawing = new Drawing(random, bias, guidance, pools);
      return wrap({ tables: [[[withRelations(source.draw(drawing), drawing).value]]] });
    },
    function* (_, state) {
      for (const next of smallerTables(state as Shrinking, [source], 1)) yield wrap(next);
    },
  );
  return Object.assign(arbitrary, { restart });
}
