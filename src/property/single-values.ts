import { isObject } from '../values/kinds.ts';
import { identityOfLeaf } from './draw/domain.ts';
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
const MOST_REDRAWS = 4;

/** One value a run. With `literals` they are for one search, in which each run builds on those before it. */
export function arbitraryValues(source: Source, literals?: readonly Literal[]): Guided<unknown> {
  let guidance: Guidance;
  const tried = new Set<unknown>();
  const restart = (): void => {
    tried.clear();
    guidance = literals ? guidanceFor(literals, [source], false) : UNGUIDED;
  };
  restart();
  const wrap = (state: Shrinking): Value => valueWith(state.tables[0][0][0].value_, state);
  const arbitrary = customArbitrary(
    (random, bias) => {
      for (let redraws = 0; ; redraws++) {
        const isPooled = random.nextDouble() < POOLED;
        const pools = isPooled ? poolsOf(random.clone()) : undefined;
        const drawing = new Drawing(random, bias, guidance, pools);
        const { value } = withRelations(source.draw(drawing), drawing);
        // A second run on the same primitive would show nothing new.
        if (redraws < MOST_REDRAWS && tried.has(identityOfLeaf(value.value_))) continue;
        if (literals && !isObject(value.value_)) tried.add(identityOfLeaf(value.value_));
        return wrap({ tables: [[[value]]] });
      }
    },
    function* (_, state) {
      for (const next of smallerTables(state as Shrinking, [source], 1)) yield wrap(next);
    },
  );
  return Object.assign(arbitrary, { restart });
}
