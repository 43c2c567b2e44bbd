import { Batched } from '../../support/batched.ts';
import { KeyWords } from '../../values/key-words.ts';
import { PairTable } from '../../values/primitive-numbers.ts';
import { Groups } from '../operations/keyed/groups.ts';
import { JoinSide } from '../operations/keyed/join.ts';
import { Tally } from '../operations/keyed/tally.ts';
import { Totals } from '../operations/keyed/totals.ts';
import { writerFor } from '../operations/shuffle-write.ts';
import { ColumnRange, Columns } from './columns.ts';
import { RowStore } from './row-store.ts';
import { type Shape, shapeOf } from './shape.ts';

const pinned: unknown[] = [];

/**
 * Keeps an empty instance of each class that loops use. Once the last instance of a class is collected,
 * V8 throws away all the code that it has optimised for them, and the next job starts slowly again.
 */
export function pinClasses(): void {
  if (pinned.length > 0) return;
  pinned.push(
    new Batched([])[Symbol.iterator](),
    new ColumnRange(new Columns(shapeOf(0) as Shape, 0), 0, 0),
    new Groups({ op: 'groupByKey' }, 1),
    new JoinSide({ values: [], starts: new Int32Array() }, false, undefined),
    new KeyWords(),
    new PairTable(),
    new RowStore(),
    new Tally('distinct'),
    new Totals({ op: 'combine', mergeValue: Object, mergeCombiners: Object }),
    writerFor({ op: 'repartition' }),
  );
}
