import { EventEmitter } from 'node:events';
import { Socket } from 'node:net';
import _ from 'lodash';
import { defineJob } from 'rddkit';
import { z } from 'zod';

// What cannot get to an executor. The cluster check and Spark must both say so, in the same words.

let database = null;
const events = new EventEmitter();
const labels = new WeakMap();
const key = {};

class Config {
  static #only;
  rate = 1;
  format = new Intl.NumberFormat('de');
  static get() {
    Config.#only ??= new Config();
    return Config.#only;
  }
}

class Base {
  price(n) {
    return n;
  }
}

class Job extends Base {
  #sc;
  constructor(sc) {
    super();
    this.#sc = sc;
  }
  run() {
    return inTask(this.#sc, (n) => this.price(n));
  }
  runWithSuper() {
    return inTask(this.#sc, (n) => super.price(n));
  }
}

function createLimit() {
  let most = 1;
  return { schema: z.number().refine((n) => n <= most), set: (n) => (most = n) };
}
const { schema: Limited, set: setLimit } = createLimit();

const inTask = (sc, fn) => sc.range(1).map(fn).collect();

/** Each case, and what is said of it. */
export const refusals = {
  '`database` is an open Socket': (sc) => {
    database = new Socket();
    return inTask(sc, () => database.destroyed);
  },
  '`this.#sc` is a SparkContext': (sc) => new Job(sc).run(),
  'is a function that uses `super`': (sc) => new Job(sc).runWithSuper(),
  "`events` is a package's object that the job has added a function to": (sc) => {
    events.on('row', (row) => row.n++);
    return inTask(sc, (n) => events.emit('row', { n }));
  },
  "`lodash` is a package's object that the job has added a function to": (sc) => {
    _.mixin({ double: (n) => n * 2 });
    return inTask(sc, (n) => _.double(n));
  },
  '`labels` is a WeakMap that the job has changed': (sc) => {
    labels.set(key, 'a');
    return inTask(sc, () => labels.get(key));
  },
  '`Config.#only.format` is a NumberFormat': (sc) => {
    Config.get().rate = 2;
    return inTask(sc, () => Config.get().rate);
  },
  '`app.format` is a NumberFormat': (sc) => {
    globalThis.app = { rate: 2, format: new Intl.NumberFormat('de') };
    return inTask(sc, () => globalThis.app?.rate);
  },
  'a function whose variable `most` the job has assigned': (sc) => {
    setLimit(0);
    return inTask(sc, (n) => Limited.safeParse(n).success);
  },
  '`format` is a built-in function': (sc) => {
    const { format } = new Intl.NumberFormat('de');
    return inTask(sc, (n) => format(n));
  },
};

export default defineJob({
  run: (sc) =>
    Object.values(refusals).map((run) => {
      try {
        return run(sc);
      } catch (error) {
        return error.message;
      }
    }),
});
