import { DayOfWeek, LocalDate, ZonedDateTime } from '@js-joda/core';
import { Temporal as FullTemporal } from '@js-temporal/polyfill';
import Big from 'big.js';
import * as bson from 'bson';
import * as bson5 from 'bson5';
import dayjs from 'dayjs';
import Decimal from 'decimal.js';
import Immutable from 'immutable';
import { DateTime, Duration, Interval } from 'luxon';
import moment from 'moment';
import { Temporal as SmallTemporal } from 'temporal-polyfill';
import { z } from 'zod';

// Each maker gives a fresh value for a small whole number: equal for equal numbers, and never else.

const day = (n) => `2024-01-${String(n + 1).padStart(2, '0')}`;
const hex = (n) => n.toString(16).padStart(24, '0');

const temporals = (name, Temporal) => ({
  [`${name} PlainDate`]: (n) => Temporal.PlainDate.from(day(n)),
  [`${name} Instant`]: (n) => Temporal.Instant.fromEpochNanoseconds(BigInt(n)),
  [`${name} ZonedDateTime`]: (n) => Temporal.ZonedDateTime.from(`${day(n)}T00:00[Europe/Oslo]`),
  [`${name} Duration`]: (n) => Temporal.Duration.from({ seconds: n }),
});

const bsons = (name, { ObjectId, Long, Decimal128, UUID, Int32 }) => ({
  [`${name} ObjectId`]: (n) => new ObjectId(hex(n)),
  [`${name} UUID`]: (n) => new UUID(`00000000${hex(n)}`),
  [`${name} Long`]: (n) => Long.fromBits(0, n),
  [`${name} Decimal128`]: (n) => Decimal128.fromString(`${10n ** 20n + BigInt(n)}`),
  [`${name} Int32`]: (n) => new Int32(n),
});

/** Their order is that of the numbers. */
export const ORDERED = {
  ...temporals('@js-temporal', FullTemporal),
  ...temporals('temporal-polyfill', SmallTemporal),
  ...bsons('bson', bson),
  ...bsons('bson 5', bson5),
  'Luxon DateTime': (n) => DateTime.fromISO(day(n), { zone: 'Europe/Oslo' }),
  'Luxon Duration': (n) => Duration.fromObject({ minutes: n }),
  dayjs: (n) => dayjs(day(n)),
  moment: (n) => moment.utc(day(0)).add(n, 'days'),
  'js-joda LocalDate': (n) => LocalDate.parse(day(n)),
  'js-joda ZonedDateTime': (n) => ZonedDateTime.parse(`${day(n)}T00:00+01:00`),
  'decimal.js': (n) => new Decimal(n).div(4).minus(1.1),
  'big.js': (n) => new Big(n).times('0.25').minus(1.1),
  'Immutable List': (n) => Immutable.List([1, n]),
  Date: (n) => new Date(n),
  bigint: (n) => BigInt(n),
};

const slots = new WeakMap();
const keep = (owner, state) => slots.set(owner, state);
const stateOf = (owner) => slots.get(owner);
const BYTES = Symbol('bytes');
const cents = new WeakMap();
const currency = new WeakMap();

class InWeakMap {
  constructor(n) {
    keep(this, { n });
  }
  get n() {
    return stateOf(this).n;
  }
}
class ReadByMethod {
  kind = 'day';
  constructor(n) {
    keep(this, n);
  }
  read() {
    return stateOf(this);
  }
}
class FilledFromOutside {}
class UnderSymbol {
  constructor(n) {
    this[BYTES] = Buffer.of(n);
  }
}
class HalfUnderSymbol extends UnderSymbol {
  kind = 'id';
}
class Unlisted {
  kind = 'id';
  constructor(n) {
    Object.defineProperty(this, 'n', { value: n });
  }
}
/** As a compiler lowers two private fields, of which one has a getter. */
class Lowered {
  constructor(n) {
    cents.set(this, n);
    currency.set(this, 'EUR');
  }
  get currency() {
    return currency.get(this);
  }
}
class LoweredError extends Error {
  constructor(n) {
    super('bad');
    cents.set(this, n);
  }
}
class Sized {
  constructor(n) {
    cents.set(this, new Map([['a', n]]));
  }
  get size() {
    return cents.get(this).size;
  }
}
class Base {
  #id;
  constructor(id) {
    this.#id = id;
  }
  get id() {
    return this.#id;
  }
}
class Shadowing extends Base {
  #id = 0;
  get own() {
    return this.#id;
  }
}
class Entity {
  id = 1;
  constructor(version) {
    this.version = version;
  }
  equals(other) {
    return this.id === other.id;
  }
}
class Tally extends Map {
  constructor(total) {
    super([['a', 1]]);
    this.total = total;
  }
}
class Bounded extends Set {
  #limit;
  constructor(limit) {
    super();
    this.#limit = limit;
  }
  get limit() {
    return this.#limit;
  }
}
class Readings extends Array {}
class Stamp extends Date {}
class Coded extends Error {
  #code;
  constructor(code) {
    super('bad');
    this.#code = code;
  }
  get code() {
    return this.#code;
  }
}
const Item = Immutable.Record({ id: 0, tags: Immutable.Set() });
const twice = (part) => ({ first: part, second: part });

export const UNORDERED = {
  'Luxon Interval': (n) => Interval.after(DateTime.fromISO(day(0)), { days: n + 1 }),
  'bson Binary': (n) => new bson.Binary(Buffer.of(n)),
  'Immutable Map': (n) => Immutable.Map({ a: 1, b: Immutable.List([n]) }),
  'Immutable Set': (n) => Immutable.Set([-1, n]),
  'Immutable OrderedMap': (n) => Immutable.OrderedMap([[n, 1]]),
  'Immutable Record': (n) => Item({ tags: Immutable.Set([n]) }),
  'js-joda enum': (n) => [DayOfWeek.of(1 + (n % 7)), n >= 7],
  'Immutable lazy Seq': (n) => Immutable.Seq([n]).map(String),
  'an object of closures': (n) => ({ toJSON: () => ({ n }) }),
  'a zod error': (n) => z.literal(n).safeParse('').error,
  'an error with a lowered private field': (n) => new LoweredError(n),
  'a lowered private Map with a size getter': (n) => new Sized(n),
  'state in a WeakMap': (n) => new InWeakMap(n),
  'a WeakMap read by a method': (n) => new ReadByMethod(n),
  'a WeakMap filled from outside': (n) => {
    const made = new FilledFromOutside();
    keep(made, n);
    return made;
  },
  'state under a symbol': (n) => new UnderSymbol(n),
  'a field and a symbol': (n) => new HalfUnderSymbol(n),
  'a field that is not enumerable': (n) => new Unlisted(n),
  'a lowered private field without a getter': (n) => new Lowered(n),
  'a private field': (n) => new Base(n),
  'a shadowed private field': (n) => new Shadowing(n),
  'an equals that looks at the id': (n) => new Entity(n),
  'a Map subclass': (n) => new Tally(n),
  'a Set subclass with a private field': (n) => new Bounded(n),
  'an Array subclass': (n) => Object.assign(Readings.of(1, 2), { unit: n }),
  'a Date subclass': (n) => Object.assign(new Stamp(0), { zone: n }),
  'an array with a field': (n) => Object.assign([1, 2], { total: n }),
  'an array with holes': (n) => Object.assign([], { 2: n }),
  'a regex match': (n) => ` id=${n}`.match(/id=(?<id>\d+)/),
  'an object of symbols': (n) => ({ [BYTES]: n }),
  'an object held twice': (n) => twice({ n }),
  'an object without a prototype': (n) => Object.assign(Object.create(null), { n }),
  Error: (n) => new Error('bad', { cause: n }),
  AggregateError: (n) => new AggregateError([new Error(`row ${n}`)], 'bad'),
  'an error with a private field': (n) => new Coded(n),
  DOMException: (n) => new DOMException(`row ${n}`, 'AbortError'),
  Headers: (n) => new Headers({ etag: `${n}` }),
  FormData: (n) => {
    const form = new FormData();
    form.set('n', `${n}`);
    return form;
  },
  URL: (n) => new URL(`https://a.test/${n}`),
  URLSearchParams: (n) => new URLSearchParams({ n }),
  'a boxed number': (n) => Object(n),
  RegExp: (n) => new RegExp(`a{${n}}`, 'g'),
  Map: (n) => new Map([[{ n }, [n]]]),
  Set: (n) => new Set([n, 'a']),
  Float64Array: (n) => Float64Array.of(n, Number.NaN),
  Buffer: (n) => Buffer.of(n),
  string: String,
  number: (n) => n / 2,
};

export const KINDS = { ...ORDERED, ...UNORDERED };
