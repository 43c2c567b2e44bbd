import { formatPath } from '../support/checks/schema.ts';
import { stepsIn } from '../values/anatomy.ts';
import { classNameOf, isObject } from '../values/kinds.ts';

function pathTo(goal: object, rows: readonly unknown[]): PropertyKey[] {
  const paths = new Map<unknown, PropertyKey[]>(rows.map((row) => [row, ['row']]));
  for (const [holder, path] of paths) {
    if (holder === goal) return path;
    if (!isObject(holder)) continue;
    for (const [step, part] of stepsIn(holder))
      if (isObject(part) && !paths.has(part)) paths.set(part, [...path, step]);
  }
  return ['row'];
}

/** For a comparison that turned on a part of one of these rows whose state cannot be read. */
export function cannotCompare(part: object, rows: readonly unknown[]): TypeError {
  return new TypeError(
    `Cannot compare two instances of ${classNameOf(part)}, at ${formatPath(pathTo(part, rows))}: ` +
      'they have no field or getter that shows all their state. Map them to plain values first, ' +
      'leave them out with ignoreFields, or add a custom equality tester.',
  );
}
