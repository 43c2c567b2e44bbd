import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import Big from 'big.js';
import { Decimal } from 'decimal.js';
import { defineJob } from 'rddkit';

// State that the driver sets up, which tasks must see as it has it.

const rules = [
  { order: 2, apply: (n) => n * 10 },
  { order: 1, apply: (n) => n + 1 },
];
const parsers = { number: (text) => Number(text) };
const batch = {
  id: randomUUID(),
  tag() {
    return this.id;
  },
};

function createStore() {
  let rate = 1;
  return {
    set(value) {
      rate = value;
    },
    get: () => rate,
  };
}
const store = createStore();

class Rates {
  static #names = new Map();
  #byCode = new Map();
  set(code, rate, name) {
    this.#byCode.set(code, rate);
    Rates.#names.set(code, name);
  }
  describe(code) {
    return `${this.#byCode.get(code)} ${Rates.#names.get(code)}`;
  }
}
const rates = new Rates();

class Table extends Map {
  unit = 'kg';
  describe(key) {
    return `${this.get(key)}${this.unit}`;
  }
}

class Config {
  static #only;
  rate = 1;
  static get() {
    Config.#only ??= new Config();
    return Config.#only;
  }
}

class Formats {
  static #byLocale = new Map();
  of(locale) {
    if (!Formats.#byLocale.has(locale))
      Formats.#byLocale.set(locale, new Intl.NumberFormat(locale));
    return Formats.#byLocale.get(locale);
  }
}

let discount = 0;
const settings = {
  get discount() {
    return discount;
  },
};

globalThis.limits = { most: 1 };

/** Calls a function in several tasks, so that a worker is used again. */
const inTasks = (sc, fn) =>
  sc
    .range(0, 5, 1, 5)
    .map(() => fn())
    .collect();

const cases = {
  reorderedFunctions(sc) {
    rules.sort((a, b) => a.order - b.order);
    return inTasks(sc, () => rules.reduce((n, rule) => rule.apply(n), 1));
  },
  addedFunction(sc) {
    parsers.upper = (text) => text.toUpperCase();
    return inTasks(sc, () => [parsers.upper('a'), parsers.number('1')]);
  },
  dataBesideAMethod: (sc) => inTasks(sc, () => batch.tag()).map((id) => id === batch.id),
  factoryClosure(sc) {
    store.set(2);
    return inTasks(sc, () => store.get());
  },
  privateMaps(sc) {
    rates.set('EUR', 2, 'euro');
    return inTasks(sc, () => rates.describe('EUR'));
  },
  singleton(sc) {
    Config.get().rate = 2;
    return inTasks(sc, () => Config.get().rate);
  },
  resourcesMadeOnFirstUse(sc) {
    const format = () => {
      globalThis.german ??= new Intl.NumberFormat('de');
      return [new Formats().of('en').format(1000), globalThis.german.format(1000)];
    };
    return [format(), ...inTasks(sc, format)];
  },
  getter(sc) {
    discount = 3;
    return inTasks(sc, () => settings.discount);
  },
  environment(sc) {
    process.env.SHOP_REGION = 'eu';
    const set = inTasks(sc, () => process.env.SHOP_REGION);
    delete process.env.SHOP_REGION;
    return [set, inTasks(sc, () => 'SHOP_REGION' in process.env)];
  },
  globals(sc) {
    globalThis.limits.most = 2;
    globalThis.shop = 'north';
    return inTasks(sc, () => [globalThis.limits.most, globalThis.shop]);
  },
  fieldsOfCollections(sc) {
    const rows = Object.assign([[1]], { columns: ['id'] });
    const table = new Table([['a', 1]]);
    return inTasks(sc, () => [rows.columns, rows[0], table.describe('a')]);
  },
  decimals: (sc) =>
    [Decimal, Big].map((Type) =>
      sc
        .parallelize(['0.1', '0.2'], 2)
        .map((text) => ['sum', new Type(text)])
        .reduceByKey((a, b) => a.plus(b))
        .first()[1]
        .times(2)
        .toString(),
    ),
  fileBesideTheModule: () => readFileSync(new URL('./required.cjs', import.meta.url), 'utf8'),
  causesOfErrors: (sc) =>
    inTasks(sc, () => new AggregateError([new Error('no id')], 'bad', { cause: 7 })).map(
      ({ cause, errors }) => [cause, errors[0].message],
    ),
};

export const stateNames = Object.keys(cases);

export default defineJob({ run: (sc, { name }) => cases[name](sc) });
