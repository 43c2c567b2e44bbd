import { partsOf } from '../closures/parts.ts';
import type { SparkContext } from '../context.ts';
import { type Broadcast, SharedValue } from '../engine/tasks/broadcast.ts';
import { areEqual } from '../property/sameness.ts';
import { formatValue } from '../values/format.ts';
import { isObject, kindOf } from '../values/kinds.ts';

const MOST_PLAIN_DEPTH = 6;

/** Lets the later runs of a search use the copies that its first run made of broadcasts, and left unchanged. */
export class BroadcastCopies {
  isUsed = false;
  /** What the first run broadcast before any action, in order. No schedule can have changed that. */
  readonly #made: {
    readonly source: unknown;
    readonly broadcast: Broadcast<unknown>;
    readonly original: unknown;
  }[] = [];
  readonly #inTasks = new Map<object, unknown>();

  /** Gives the function to call as each task starts and ends. */
  attach(
    sc: SparkContext,
    isFirstRun: boolean,
    hasRunAction: () => boolean,
  ): (copies: Map<object, unknown>) => void {
    const broadcast = sc.broadcast.bind(sc);
    const known = isFirstRun ? this.#inTasks : new Map(this.#inTasks);
    let count = 0;
    sc.broadcast = <T>(source: T): Broadcast<T> => {
      const first = hasRunAction() ? undefined : this.#made[count++];
      if (!isFirstRun && first && isObject(source) && first.source === source) {
        const again = SharedValue.holding(first.original as T);
        if (known.has(first.broadcast)) known.set(again, known.get(first.broadcast));
        this.isUsed = true;
        return again;
      }
      const made = broadcast(source) as SharedValue<T>;
      if (isFirstRun && !hasRunAction())
        this.#made.push({ source, broadcast: made, original: made.original });
      return made;
    };
    return (copies) => {
      const [from, to] = isFirstRun ? [copies, known] : [known, copies];
      for (const [key, value] of from) to.set(key, value);
      this.isUsed ||= !isFirstRun && known.size > 0;
    };
  }
}

/** Says yes quickly for a tree of plain data in the same order, which is what an untouched copy is. */
function isPlainlySame(left: unknown, right: unknown, depth: number): boolean {
  if (Object.is(left, right)) return true;
  if (!isObject(left) || !isObject(right) || depth > MOST_PLAIN_DEPTH) return false;
  if (kindOf(left) !== kindOf(right) || !/^(array|object|map|set|date)$/.test(kindOf(left)))
    return false;
  if (Object.keys(left).length !== Object.keys(right).length) return false;
  const [mine, theirs] = [partsOf(left), partsOf(right)];
  return (
    mine.length === theirs.length &&
    mine.every((part, at) => isPlainlySame(part, theirs[at], depth + 1))
  );
}

export function isUnchanged(copy: unknown, original: unknown): boolean {
  try {
    return isPlainlySame(copy, original, 0) || areEqual(copy, original);
  } catch {
    // It is cyclic, or has a part that cannot be read.
    return formatValue(copy, Infinity, 'parts') === formatValue(original, Infinity, 'parts');
  }
}
