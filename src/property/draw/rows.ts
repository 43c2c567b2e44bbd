import type { StandardSchema } from '../../support/checks/schema.ts';
import { type Arbitrary, fc, type Value, valueWith } from '../fast-check.ts';
import { dates, YEAR_0001, YEAR_9999 } from '../leaves/instants.ts';
import { choices, type Leaf } from '../leaves/leaf.ts';
import { bigMultiples, floats, multiples, SAFE } from '../leaves/numbers.ts';
import { freeText } from '../leaves/text.ts';
import { mapLeaves, nameAt, type Path } from '../leaves/walk.ts';
import { isDate } from '../literals/literal.ts';
import { Dice } from './dice.ts';
import { Domain, type Field } from './domain.ts';
import type { Drawing, Pick } from './drawing.ts';
import { pooledRandom } from './pools.ts';

/** A generated row, with the primitive values that it was made of. */
export interface Row {
  readonly value: Value;
  readonly picks: readonly Pick[];
  /** The same row with other picks, as far as its generator allows them. */
  with(picks: readonly Pick[], drawing: Drawing): Row;
}

/** Where the rows of one input come from. */
export interface Source {
  readonly arbitrary: Arbitrary;
  readonly fields: readonly Field[];
  readonly schema?: StandardSchema;
  /** The parts that have arbitraries of their own, which may allow less than the schema does. */
  readonly overridden?: readonly Path[];
  draw(drawing: Drawing): Row;
}

/** The row with some of its picks given other values. Nothing, if a field refuses its value. */
export function changed(
  row: Row,
  changes: readonly (readonly [Pick, unknown])[],
  drawing: Drawing,
): Row | undefined {
  if (!changes.every(([{ field }, value]) => field.domain.accepts(value))) return undefined;
  if (changes.every(([pick, value]) => Object.is(pick.value, value))) return row;
  const values = new Map(changes);
  const picks = row.picks.map((pick) =>
    values.has(pick) ? { ...pick, value: values.get(pick) } : pick,
  );
  return row.with(picks, drawing);
}

/** Several rows that are changed as one. */
export function joined(parts: readonly Row[]): Row & { readonly parts: readonly Row[] } {
  return {
    parts,
    value: parts[0].value,
    picks: parts.flatMap(({ picks }) => picks),
    with(picks, drawing) {
      const left = [...picks];
      return joined(parts.map((row) => row.with(left.splice(0, row.picks.length), drawing)));
    },
  };
}

/** Rows of a schema. One is varied by generating it again, so its checks and transforms all run. */
export function schemaRows(arbitrary: Arbitrary, fields: readonly Field[]): Source {
  const generate = (drawing: Drawing, seed: number, script?: readonly Pick[]): Row => {
    const [value, picks] = drawing.record(
      () => arbitrary.generate(new Dice(seed).random, drawing.bias),
      script,
    );
    return { value, picks, with: (others, later) => generate(later, seed, others) };
  };
  return { arbitrary, fields, draw: (drawing) => generate(drawing, drawing.dice.nextInt()) };
}

const MOST_FIELDS = 40;
const ASCII = /^[ -~]{0,200}$/;

function leafLike(samples: readonly unknown[]): Leaf | undefined {
  const [value] = samples;
  if (typeof value === 'string') {
    // Asking fast-check about a text is slow, so it is not offered what it is unlikely to take.
    const isAscii = samples.every((text) => ASCII.test(text as string));
    return { ...freeText(0, undefined), allows: (text: string) => !isAscii || ASCII.test(text) };
  }
  if (typeof value === 'boolean') return choices([false, true]);
  if (typeof value === 'bigint') return bigMultiples(1n, -(2n ** 80n), 2n ** 80n);
  if (isDate(value)) return dates(YEAR_0001, YEAR_9999);
  if (typeof value !== 'number') return undefined;
  return samples.every(Number.isInteger) ? multiples(1, -SAFE, SAFE) : floats(-SAFE, SAFE);
}

function placeOf(leaf: unknown, path: Path): string {
  return `${typeof leaf} ${path.map((step) => (typeof step === 'number' ? Math.min(step, 3) : step))}`;
}

function fieldsSeenIn(arbitrary: Arbitrary): Map<string, Field> {
  const seen = new Map<string, { path: Path; samples: unknown[] }>();
  for (const row of fc().sample(arbitrary, { seed: 1, numRuns: 8, examples: [] })) {
    mapLeaves(row, (leaf, path) => {
      if (leaf === null || seen.get(placeOf(leaf, path))?.samples.push(leaf)) return;
      if (seen.size < MOST_FIELDS) seen.set(placeOf(leaf, path), { path, samples: [leaf] });
    });
  }
  return new Map(
    [...seen].flatMap(([place, { path, samples }]) => {
      const leaf = leafLike(samples);
      return leaf ? [[place, { name: nameAt(path), domain: new Domain(leaf) }]] : [];
    }),
  );
}

/**
 * Rows of an arbitrary that cannot be looked into. A value is put into one only if the arbitrary
 * says that it could have given the result, as it does for fast-check's `examples`.
 */
export function opaqueRows(arbitrary: Arbitrary): Source {
  const fields = fieldsSeenIn(arbitrary);
  const couldGive = (value: unknown): boolean => {
    try {
      return arbitrary.canShrinkWithoutContext(value);
    } catch {
      return false;
    }
  };
  const mapPicks = (row: unknown, change: (field: Field, leaf: unknown) => unknown): unknown =>
    mapLeaves(row, (leaf, path) => {
      const field = fields.get(placeOf(leaf, path));
      return field?.domain.accepts(leaf) ? change(field, leaf) : leaf;
    });
  const rowOf = (value: Value, known?: readonly Pick[]): Row => {
    let picks = known;
    const row: Row = {
      value,
      get picks() {
        if (picks) return picks;
        const found: Pick[] = [];
        if (!value.hasToBeCloned)
          mapPicks(value.value_, (field, leaf) => found.push({ field, value: leaf }));
        picks = found;
        return found;
      },
      with(others) {
        let at = 0;
        const other = mapPicks(value.value_, () => others[at++].value);
        return couldGive(other) ? rowOf(valueWith(other, undefined), others) : row;
      },
    };
    return row;
  };
  return {
    arbitrary,
    fields: [...fields.values()],
    draw(drawing) {
      const { random, bias, pools, dice } = drawing;
      const generate = (): Value =>
        pools && dice.chance(0.9)
          ? arbitrary.generate(pooledRandom(random, pools), undefined)
          : arbitrary.generate(random, bias);
      // A filter over a schema inside it might refuse every aimed value.
      let row = rowOf(drawing.withLoyalty(0, () => drawing.record(generate)[0]));
      for (const [at, { field }] of drawing.aim ? row.picks.slice(0, MOST_FIELDS).entries() : []) {
        const aimed = drawing.aimed(field);
        if (aimed) row = row.with(row.picks.with(at, aimed), drawing);
      }
      return row;
    },
  };
}
