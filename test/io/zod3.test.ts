import 'rddkit/vitest';
import { SparkContext } from 'rddkit';
import { arbitraryOf } from 'rddkit/property';
import { expect, test } from 'vitest';
import { z as z4 } from 'zod';
import { z as z3 } from 'zod/v3';
import { argumentsFrom, describeArguments } from '../../src/cli/job-arguments.ts';

enum Level {
  Low = 1,
}

const read = (schema, text) =>
  new SparkContext({ files: { a: text } }).csvFile('a', { schema }).collect();

test.each([
  [(z) => z.number().int(), '7', 7],
  [(z) => z.bigint(), '7', 7n],
  [(z) => z.boolean(), 'no', false],
  [(z) => z.date(), '2024-01-02', new Date('2024-01-02')],
  [(z) => (z.iso ?? z.string()).date(), '31/01/2024', '2024-01-31'],
  [(z) => z.number().nullable(), '', null],
  [(z) => z.number().optional(), '', undefined],
  [(z) => z.number().default(3), '', 3],
  [(z) => z.number().catch(3), '7', 7],
  [(z) => z.literal(2), '2', 2],
  [(z) => z.enum(['1']), '1', '1'],
  [(z) => z.nativeEnum(Level), '1', Level.Low],
  [(z) => z.union([z.number(), z.literal('n/a')]), '7', 7],
  [(z) => z.array(z.date()), '"[""2024-01-02""]"', [new Date('2024-01-02')]],
  [(z) => z.tuple([z.string(), z.bigint()]), '"[""a"",1]"', ['a', 1n]],
  [(z) => z.record(z.string(), z.bigint()), '"{""a"":1}"', { a: 1n }],
  [(z) => z.lazy(() => z.number().brand('n').readonly()), '7', 7],
  [(z) => z.number().refine((n) => n > 0), '7', 7],
  [(z) => z.number().transform((n) => n + 1), '7', 8],
  [(z) => z.string().pipe(z.coerce.number()), '7', 7],
  [(z) => z.preprocess((text) => text.length, z.number()), '007', 3],
])('zod 3 reads as zod 4 does: %s', (field, cell, expected) => {
  for (const z of [z4, z3])
    expect(read(z.object({ id: z.string(), x: field(z) }), `id,x\n1,${cell}`)).toEqual([
      { id: '1', x: expected },
    ]);
});

test('a refined or strict zod 3 object still describes its columns', () => {
  const Row = z3.object({ n: z3.number() });
  expect(
    read(
      Row.refine(({ n }) => n > 0),
      'N,other\n1,a',
    ),
  ).toEqual([{ n: 1 }]);
  expect(() => read(Row.strict(), 'n,other\n1,a')).toThrow('other');
  expect(() => read(Row, 'n\n1\nx')).toThrow(/line 3|:3/);
});

test("a job's arguments are converted and described", () => {
  const args = z3.object({
    top: z3.number().default(10).describe('how many'),
    ids: z3.array(z3.number()),
  });
  expect(argumentsFrom(['top=3', 'ids=1', 'ids=2'], args)).toEqual({ top: 3, ids: [1, 2] });
  expect(describeArguments(args)).toMatch(/top=<number> +default 10 +how many/);
});

test('generators say that they need zod 4, under .not too', () => {
  expect(() => arbitraryOf(z3.number())).toThrow('arbitraryOf needs zod 4');
  expect(() => expect(Math.max).not.toBeCommutative(z3.number())).toThrow("from 'zod/v4'");
});
