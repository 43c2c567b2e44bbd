import { copy } from '../../values/copy.ts';
import { NO_ROW } from '../tasks/task-error.ts';
import type { StepContext } from './step-context.ts';

type Rows = Iterable<unknown>;

export function* zipRows(left: Rows, right: Rows, blame: StepContext['blame']): Rows {
  const uneven = (row: unknown, longer: string): Error =>
    blame(
      row,
      new Error(`zip needs the same number of rows in each partition, but the ${longer} has more.`),
    );
  const partners = right[Symbol.iterator]();
  try {
    for (const row of left) {
      const partner = partners.next();
      if (partner.done) throw uneven(row, 'left side');
      yield [row, partner.value];
    }
    const spare = partners.next();
    if (!spare.done) throw uneven(spare.value ?? NO_ROW, 'right side');
  } finally {
    partners.return?.();
  }
}

export function* cartesianRows(left: Rows, right: Rows): Rows {
  const partners = Array.from(right, (row) => copy(row));
  for (const row of left) for (const partner of partners) yield [copy(row), copy(partner)];
}
