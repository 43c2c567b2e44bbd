import { listCuts } from '../engine/plan/slicing.ts';
import { formatValue } from '../values/format.ts';

const CODE_LENGTH = 5000;

/** A value as code that can be pasted. */
export function asCode(value: unknown): string {
  return formatValue(value, CODE_LENGTH, 'code');
}

/** Code that makes an RDD with exactly these partitions. */
export function tableAsCode(table: readonly unknown[][]): string {
  const rows = table.flat();
  const cuts = listCuts(rows.length, table.length);
  const isAsParallelized = table.every(({ length }, at) => length === cuts[at + 1] - cuts[at]);
  if (isAsParallelized) return `sc.parallelize(${asCode(rows)}, ${table.length})`;
  return `sc.union([${table.map((partition) => tableAsCode([partition])).join(', ')}])`;
}
