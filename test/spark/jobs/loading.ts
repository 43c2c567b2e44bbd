import dayjs from 'dayjs';
import advancedFormat from 'dayjs/plugin/advancedFormat.js';
import { Decimal } from 'decimal.js';
import { Map as ImmutableMap } from 'immutable';
import _ from 'lodash';
import { DateTime } from 'luxon';
import { z } from 'zod';
import compiled from './compiled.cjs';

// What a module makes as it loads, loads on first use, or has configured by the job.

const FROZEN = Object.freeze({
  all: Object.freeze([Math.random()]),
  same: Object.freeze({ a: 1 }),
});
const MADE = [DateTime.utc(), new Decimal(Math.random()), ImmutableMap({ luck: Math.random() })];
const MISSING = new Error('missing');

class Colour {
  static RED = Object.freeze(new Colour('red'));
  static luck = Math.random();
  constructor(name) {
    this.name = name;
  }
}

const inTask = (sc, work) => sc.range(1, 2, 1, 1).map(work).first();

export const loadingCases = {
  valuesOfLoadTime(sc) {
    const read = () => JSON.stringify([FROZEN, MADE, Colour.luck]);
    return inTask(sc, read) === read();
  },
  constantsInRows: (sc) =>
    sc
      .range(1)
      .map(() => [Colour.RED, MISSING, ImmutableMap({ a: 1 }), z.int().safeParse('').error])
      .repartition(2)
      .map(([colour, error, map, issue]) => [
        colour === Colour.RED,
        error === MISSING,
        map.get('a'),
        issue instanceof z.ZodError,
      ])
      .collect(),
  requiredOnUse(sc) {
    compiled.lazy().setRate(3);
    compiled.lazy().settings.offset = 4;
    return inTask(sc, (n) => compiled.lazy().scale(n));
  },
  async importedOnUse(sc) {
    (await import('./lazy.ts')).settings.offset = 5;
    return sc
      .range(2)
      .mapAsync(async (n) => (await import('./lazy.ts')).shift(n))
      .collectAsync();
  },
  configuredPackages(sc) {
    const { interpolate } = _.templateSettings;
    dayjs.extend(advancedFormat);
    _.templateSettings.interpolate = /<<(.+?)>>/g;
    Math.twice = (n) => 2 * n;
    const compiledHere = _.template('<<n>>!');
    try {
      return inTask(sc, (n) => [
        dayjs('2024-05-15').format('Q'),
        _.template('<<n>>')({ n }),
        compiledHere({ n }),
        Math.twice(n),
      ]);
    } finally {
      _.templateSettings.interpolate = interpolate;
    }
  },
  localBaseClasses(sc) {
    class Base {
      step(n) {
        return n + 1;
      }
    }
    const doubling = (Parent) =>
      class extends Parent {
        step(n) {
          return 2 * super.step(n);
        }
      };
    class Last extends doubling(Base) {}
    return inTask(sc, (n) => new Last().step(n));
  },
  composedByLodash: (sc) => inTask(sc, _.flow([_.partial((a, b) => a * b, 3), String])),
};
