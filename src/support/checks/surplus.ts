import { formatValue } from '../../values/format.ts';
import { counted } from '../text/words.ts';

type Method = (...args: unknown[]) => unknown;

/** As in `paths.map(sc.broadcast, sc)`, where the index and the list are not the user's doing. */
function isFromArrayMethod(args: readonly unknown[]): boolean {
  const [item, index, list] = args.slice(-3);
  return Array.isArray(list) && typeof index === 'number' && index in list && list[index] === item;
}

function limited(name: string, method: Method, most: number): Method {
  const { [name]: checked } = {
    [name](...args: unknown[]): unknown {
      const surplus =
        args.length > most ? args.slice(most).find((one) => one !== undefined) : undefined;
      if (surplus === undefined || isFromArrayMethod(args)) return method.apply(this, args);
      const takes = most === 0 ? 'no arguments' : `at most ${counted(most, 'argument')}`;
      throw new TypeError(`${name} takes ${takes}, and would ignore ${formatValue(surplus)}.`);
    },
  };
  return Object.defineProperty(checked, 'length', { value: method.length });
}

/**
 * Makes each method of a class throw on an argument that it would ignore, as in `reduce(f, 0)`.
 * `counts` is for those with default or rest parameters, which a function's `length` leaves out.
 */
export function refuseSurplusArguments<Instance extends object, Name extends keyof Instance>(
  type: { prototype: Instance },
  counts: Readonly<Record<Name, number>>,
): void {
  const members = Object.getOwnPropertyDescriptors(type.prototype);
  for (const [name, { value }] of Object.entries(members)) {
    if (typeof value !== 'function' || name === 'constructor' || name === 'toString') continue;
    const most = Object.hasOwn(counts, name) ? counts[name as Name] : value.length;
    Object.defineProperty(type.prototype, name, { value: limited(name, value, most) });
  }
}
