import { dirname, join } from 'node:path';
import type * as FastCheck from 'fast-check';
import { loadInstalled, locatePackage } from '../support/load.ts';
import { shared } from '../support/shared.ts';

export type Arbitrary<T = unknown> = FastCheck.Arbitrary<T>;
export type Value<T = unknown> = FastCheck.Value<T>;
export type Random = FastCheck.Random;

const loaded = shared('fastCheck', () => ({ module: undefined as typeof FastCheck | undefined }));

export function adoptFastCheck(module: typeof FastCheck): void {
  loaded.module = module;
}

/**
 * fast-check, loaded on first use. It has an ESM and a CommonJS build, each with global settings of
 * its own, so this must be the build that the user's tests import.
 */
export function fc(): typeof FastCheck {
  loaded.module ??=
    (!import.meta.url.endsWith('.cjs') && requireEsmBuild()) || loadInstalled('fast-check');
  return loaded.module as typeof FastCheck;
}

function requireEsmBuild(): typeof FastCheck | undefined {
  try {
    const manifest = locatePackage('fast-check/package.json') as string;
    const { exports } = loadInstalled<{ exports: { '.': { import: { default: string } } } }>(
      manifest,
    );
    return loadInstalled(join(dirname(manifest), exports['.'].import.default));
  } catch {
    // Node can require ESM from 20.19 on.
    return undefined;
  }
}

/** An arbitrary from its two halves. It shrinks only the values that it has generated. */
export function customArbitrary<T>(
  generate: (random: Random, bias: number | undefined) => Value<T>,
  shrink: (value: T, context: unknown) => Iterable<Value<T>>,
): Arbitrary<T> {
  const { Arbitrary, Stream } = fc();
  return Object.assign(Object.create(Arbitrary.prototype), {
    generate,
    canShrinkWithoutContext: () => false,
    shrink: (value: T, context: unknown) =>
      context === undefined
        ? Stream.nil()
        : new Stream(shrink(value, context)[Symbol.iterator]() as IterableIterator<Value<T>>),
  });
}

export function valueWith<T>(value: T, context: unknown): Value<T> {
  return new (fc().Value)(value, context);
}
