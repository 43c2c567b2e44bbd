import dayjs from 'dayjs';
import { defineJob } from 'rddkit';

// Calls that configure a package, and end otherwise on a worker than on the driver.

const isDriver = (driver) => process.pid === driver;
const greet = (sc) => sc.range(0, 1, 1, 1).map(() => dayjs().greet?.() ?? 'not configured');

function attempt(work) {
  try {
    return work();
  } catch (error) {
    return error.message;
  }
}

const greeting = (_, Dayjs) => {
  Dayjs.prototype.greet = () => 'hello';
};

const shouting = (_, Dayjs) => {
  const { greet } = Dayjs.prototype;
  Dayjs.prototype.greet = () => `${greet()}!`;
};

const cases = {
  ownPlugins(sc) {
    dayjs.extend(greeting);
    dayjs.extend(() => {
      dayjs.extend(shouting);
    });
    dayjs.extend(shouting);
    return [dayjs().greet(), greet(sc).first()];
  },
  failsOnWorkers(sc, driver) {
    dayjs.extend((...all) => {
      if (!isDriver(driver)) throw new Error('no licence file');
      greeting(...all);
    });
    // The second action may get the worker that has failed already.
    return [attempt(() => greet(sc).first()), attempt(() => greet(sc).first())];
  },
  failsOnTheDriver(sc, driver) {
    attempt(() => {
      dayjs.extend((...all) => {
        if (isDriver(driver)) throw new Error('no licence file');
        greeting(...all);
      });
    });
    return attempt(() => greet(sc).first());
  },
  harmless(sc, driver) {
    attempt(() => {
      dayjs.extend(() => {
        throw new Error('everywhere');
      });
    });
    void dayjs.extend(() => {
      if (!isDriver(driver)) throw new Error('only for the driver');
    });
    // The inner call throws if it is made twice.
    dayjs.extend(() => {
      dayjs.extend((_, Dayjs) => {
        if (Dayjs.prototype.greet) throw new Error('twice');
        greeting(_, Dayjs);
      });
    });
    return greet(sc).first();
  },
};

export default defineJob({ run: (sc, { name }) => cases[name](sc, process.pid) });
