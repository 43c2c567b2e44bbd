// Checked by tsc, never run.
import 'rddkit/vitest';
import fc from 'fast-check';
import type { RDD } from 'rddkit';
import { expect, expectTypeOf, vi } from 'vitest';
import { z } from 'zod';

const Order = z.object({ id: z.string(), cents: z.number() });
const Refund = z.object({ orderId: z.string() });
const Mark = z.tuple([z.string(), z.number()]);
type Order = z.infer<typeof Order>;
type Refund = z.infer<typeof Refund>;

const settle = (orders: RDD<Order>, _: RDD<Refund>) => orders;
const marks = (rdd: RDD<[string, number]>) => rdd.values();
const add = (a: number, b: number) => a + b;
const shout = (text: string) => text.toUpperCase();

expect(settle).toHoldFor([Order, Refund], (_, orders) => {
  expectTypeOf(orders).toEqualTypeOf<Order[]>();
});
expect(settle).toBeClusterSafeFor([Order.extend({ note: z.string() }), Refund]);
expect(settle).toBeEquivalentTo((orders) => orders.map(({ id }) => id), [Order, Refund]);
// @ts-expect-error: they are swapped
expect(settle).toHoldFor([Refund, Order], () => true);
// @ts-expect-error: they are swapped
expect(settle).not.toBeClusterSafeFor([Refund, Order]);
// @ts-expect-error: they are swapped
expect(settle).toBeEquivalentTo(() => [], [Refund, Order]);
// @ts-expect-error: one is missing
expect(settle).toBeClusterSafeFor([Order]);
// @ts-expect-error: a field is missing
expect(settle).toBeClusterSafeFor([Order.pick({ id: true }), Refund]);
// @ts-expect-error: the items are swapped
expect(marks).toBeClusterSafeFor([fc.tuple(fc.nat(), fc.string())]);
// @ts-expect-error: these are no pairs
expect(marks).toHoldFor([fc.nat()], () => true);

expect(add).toBeAssociative(z.int());
expect(Math.max).toBeCommutative(fc.nat());
expect(vi.fn(add)).toHaveIdentity(0, fc.constantFrom(1, 2));
// @ts-expect-error: it adds numbers
expect(add).toBeAssociative(z.string());
// @ts-expect-error: it adds numbers
expect(add).toBeCommutative(fc.string());
// @ts-expect-error: it adds numbers
expect(add).toHaveIdentity(0, Order);

expect(shout).toTransform({
  from: z.enum(['a']),
  check: (out, text) => out.length === text.length,
});
// @ts-expect-error: it takes text
expect(shout).toTransform({ from: z.number() });

// Right, though the types do not match exactly or are not known.
const inferredAsList = fc.tuple(fc.string(), fc.nat()).map(([name, n]) => [name, n]);
const inList = [Order, Refund];
const fixed = [Order, Refund] as const;
interface Tagged {
  tags: string[];
  at: Date;
  next?: Tagged;
}
declare function either(a: string, b: string): string;
declare function either(a: number, b: number): number;
expect(marks).toBeClusterSafeFor([inferredAsList]);
expect(marks).toBeClusterSafeFor([Mark.readonly()]);
expect(marks).toBeClusterSafeFor([z.any(), Order]);
expect(settle).toBeClusterSafeFor(inList);
expect(settle).toHoldFor(fixed, () => true);
expect((rdd: RDD<Tagged>) => rdd).toBeClusterSafeFor([
  z.object({ tags: z.array(z.string()).readonly(), at: z.date() }),
]);
expect((a: RDD<Order>, b?: RDD<Order>) => b ?? a).toBeClusterSafeFor([Order]);
expect((a: RDD<Order>, b?: RDD<Order>) => b ?? a).toBeClusterSafeFor([Order, Order]);
expect((a: RDD<Order>, n = 3) => a.take(n)).toBeClusterSafeFor([Order]);
expect((...all: RDD<Order>[]) => all[0]).toBeClusterSafeFor([Order, Order]);
expect(<K, V>(rdd: RDD<[K, V]>) => rdd.keys()).toBeClusterSafeFor([Mark]);
expect(<T>(rdd: RDD<T>) => rdd).toHoldFor([Order], () => true);
expect(settle as unknown).toBeClusterSafeFor([Mark]);
expect(JSON.parse('')).toHoldFor([Mark], () => true);
expect(JSON.parse('')).toTransform({ from: Mark });
expect(either).toBeAssociative(fc.string());
expect(String).toTransform({ from: Order });
expect(() => 1).toTransform({ from: Order });

export function checkBoth<T>(
  pipeline: (rdd: RDD<T>) => RDD<T>,
  merge: (a: T, b: T) => T,
  values: fc.Arbitrary<T>,
) {
  expect(pipeline).toBeClusterSafeFor([values]);
  expect(pipeline).toHoldFor([values], () => true);
  expect(merge).toBeAssociative(values);
  expect((value: T) => merge(value, value)).toTransform({ from: values });
}
