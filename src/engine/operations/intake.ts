import { copy } from '../../values/copy.ts';
import type { KeyIndex } from '../../values/key-index.ts';
import type { UserFunction } from './definitions.ts';
import { asPair, type Cursor, settled } from './guards.ts';
import { watchHeap } from './heap.ts';

/** How a shuffle or a counting action takes a key and a value from each row. */
export interface Intake {
  readonly key: 'row' | 'first' | 'none';
  /** Turns what `key` names into the key. */
  readonly keyFn?: UserFunction;
  readonly value: 'row' | 'second' | 'none';
  /** Set where the value is used at once and not kept, so that it needs no copy. */
  readonly borrowsValue?: boolean;
  /** With an index, the taker gets the key's number in place of the key. */
  readonly index?: KeyIndex;
  readonly taker: { take(key: never, value: unknown): void };
}

/** Copies a value, or passes it on where nothing else can hold it. */
export type Isolate = (value: unknown) => unknown;

/** `fast/sinks.ts` generates the same loop. */
export function takeIn(
  intake: Intake,
  rows: Iterable<unknown>,
  cursor: Cursor,
  isolate: Isolate,
): void {
  const { keyFn, index, taker } = intake;
  for (const row of rows) {
    cursor.row = row;
    watchHeap();
    let key = intake.key === 'first' ? asPair(row)[0] : intake.key === 'row' ? row : null;
    if (keyFn) key = settled(keyFn(key));
    key = index ? index.keep(key) : keyFn ? copy(key) : isolate(key);
    const value = intake.value === 'second' ? asPair(row)[1] : intake.value === 'row' ? row : null;
    taker.take(key as never, intake.borrowsValue ? value : isolate(value));
  }
}
