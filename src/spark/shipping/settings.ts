import { types } from 'node:util';
import { attempt } from '../../closures/links.ts';
import { isObject } from '../../values/kinds.ts';

export type Setting = readonly [holder: object, name: string, value: unknown];

/** Packages keep settings on their classes: in a number or a string, or behind a setter. */
function settingsOf(holder: unknown): Setting[] {
  if (typeof holder !== 'function' || types.isProxy(holder)) return [];
  return Object.entries(Object.getOwnPropertyDescriptors(holder)).flatMap(
    ([name, { value, writable, get, set }]): Setting[] => {
      if (get && set) return [[holder, name, attempt(() => get.call(holder))]];
      return writable && (typeof value === 'number' || typeof value === 'string')
        ? [[holder, name, value]]
        : [];
    },
  );
}

/** Such as `Decimal.precision` and Luxon's `Settings.defaultZone`. */
export class Settings {
  readonly #loaded: Setting[];
  readonly #everChanged = new Set<Setting>();

  /** Takes the values at the top of the bundle and the exports of its packages, as they have loaded. */
  constructor(tops: readonly unknown[]) {
    const members = tops.flatMap((top) =>
      isObject(top) && !types.isProxy(top) && Object.hasOwn(top, '__esModule')
        ? Object.values(Object.getOwnPropertyDescriptors(top)).map(({ value }) => value)
        : [],
    );
    this.#loaded = [...new Set([...tops, ...members])].flatMap(settingsOf);
  }

  /** With the values that they have now. One that was set back counts, since a worker may have the other value. */
  changed(): Setting[] {
    return this.#loaded.flatMap((setting): Setting[] => {
      const [holder, name, before] = setting;
      const read = (): unknown => attempt(() => Reflect.get(holder, name));
      const now = read();
      // A getter that makes something new each time holds no setting.
      if (!Object.is(now, before) && Object.is(now, read())) this.#everChanged.add(setting);
      return this.#everChanged.has(setting) ? [[holder, name, now]] : [];
    });
  }
}
