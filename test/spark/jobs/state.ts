import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { Socket } from 'node:net';
import Big from 'big.js';
import { Decimal } from 'decimal.js';
import { defineJob, SparkFiles } from 'rddkit';
import { libraryCases } from './libraries.ts';
import { loadingCases } from './loading.ts';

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

class Pricing {
  #rate;
  constructor({ rate }) {
    this.#rate = rate;
  }
  get rate() {
    return this.#rate;
  }
}

class PricingJob extends Pricing {
  #fee = this.rate + 1;
  constructor(options) {
    super(options.pricing);
  }
  #withFee(n) {
    return n + this.#fee;
  }
  run(sc) {
    return inTasks(sc, () => [this.#withFee(this.rate), this.#fee, discount]);
  }
}

class Counter {
  #count = 0;
  add() {
    return ++this.#count;
  }
}
const counter = new Counter();

class Database {
  static #only;
  #socket = new Socket();
  static get() {
    Database.#only ??= new Database();
    return Database.#only;
  }
  isOpen() {
    return !this.#socket.destroyed;
  }
}

function createClient() {
  const ready = Promise.resolve();
  let socket = null;
  return () => {
    if (socket === null) socket = new Socket();
    return [socket.destroyed, typeof ready];
  };
}
const client = createClient();

const scaling = (Parent, factor) =>
  class extends Parent {
    scale(n) {
      return n * factor;
    }
  };
const mixed = new (scaling(Table, 2))();

class Row {
  static #offset = 1;
  constructor(n) {
    this.n = n + Row.#offset;
  }
}

const everywhere = globalThis;
globalThis.limits = { most: 1 };

/** Calls a function in several tasks, so that a worker is used again. */
const inTasks = (sc, fn) =>
  sc
    .range(0, 5, 1, 5)
    .map(() => fn())
    .collect();

export const cases = {
  ...libraryCases,
  ...loadingCases,
  privateJob(sc) {
    discount = 2;
    return new PricingJob({ pricing: { rate: 3 } }).run(sc);
  },
  privateCounter(sc) {
    const next = counter.add() + 1;
    return inTasks(sc, () => counter.add() - next);
  },
  connectionsMadeOnFirstUse(sc) {
    const use = () => [Database.get().isOpen(), client()];
    return [use(), ...inTasks(sc, use)];
  },
  mixin: (sc) => inTasks(sc, () => mixed.scale(2)),
  proxy(sc) {
    const rates = new Proxy({ EUR: 2 }, { get: (known, code) => known[code] ?? 1 });
    return inTasks(sc, () => [rates.EUR, rates.USD]);
  },
  rowsOfAClassWithStaticSecrets: (sc) => inTasks(sc, () => new Row(1)).map(({ n }) => n),
  globalsByOtherNames(sc) {
    everywhere.double = (n) => n * 2;
    everywhere.rate1 = 4;
    return inTasks(sc, () => [everywhere.double(1), globalThis[`rate${1}`]]);
  },
  addedFiles(sc) {
    sc.addFile(new URL('./compiled.cjs', import.meta.url));
    sc.addFile('test/support', true);
    const sizes = () =>
      ['compiled.cjs', 'support/scratch.ts'].map(
        (name) => readFileSync(SparkFiles.get(name)).length,
      );
    return [sizes(), ...inTasks(sc, sizes)];
  },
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

export default defineJob({
  async run(sc) {
    const results = {};
    for (const [name, run] of Object.entries(cases))
      results[name] = await (async () => run(sc))().catch((error) => ({ thrown: error.message }));
    return results;
  },
});
