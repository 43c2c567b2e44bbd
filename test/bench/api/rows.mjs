// The kinds of row and of key that every case is run over.
import { randomInts } from '../workloads.mjs';

const DAY = 86_400_000;
const NEW_YEAR = Date.UTC(2025, 0, 1);

export class Sale {
  constructor(id, customer, city, shop, amount) {
    this.id = id;
    this.customer = customer;
    this.city = city;
    this.shop = shop;
    this.amount = amount;
  }
}

const FLAT_KEYS = {
  string: { of: (row) => row.customer, pair: (row) => [row.customer, row.amount] },
  tuple: { of: (row) => [row.city, row.shop], pair: (row) => [[row.city, row.shop], row.amount] },
  object: {
    of: (row) => ({ city: row.city, shop: row.shop }),
    pair: (row) => [{ city: row.city, shop: row.shop }, row.amount],
  },
};

/** `of` gives a row's key, and `pair` that key with the row's amount. */
export const ROWS = {
  flat: {
    make: (id, customer, city, shop, amount) => ({ id, customer, city, shop, amount }),
    keys: FLAT_KEYS,
  },
  nested: {
    make: (id, customer, city, shop, amount) => ({
      id,
      customer,
      place: { city, shop },
      at: new Date(NEW_YEAR + (id % 365) * DAY),
      amount,
    }),
    keys: {
      string: FLAT_KEYS.string,
      tuple: {
        of: (row) => [row.place.city, row.place.shop],
        pair: (row) => [[row.place.city, row.place.shop], row.amount],
      },
      object: { of: (row) => row.place, pair: (row) => [row.place, row.amount] },
    },
  },
  instance: { make: (...fields) => new Sale(...fields), keys: FLAT_KEYS },
};

/** What code without rddkit puts into a Map in place of a key. */
export const TEXT_OF_KEY = {
  string: (key) => key,
  tuple: (key) => `${key[0]}|${key[1]}`,
  object: (key) => JSON.stringify(key),
};

/** Each kind of key has a value for every ten rows. Strings are flat, as a parser gives them. */
export function rowsOf(kind, count, seed = 1) {
  const next = randomInts(seed);
  const parsed = (text) => Buffer.from(text).toString();
  return Array.from({ length: count }, (_, id) => {
    const who = next(count / 10);
    const [customer, city] = [`customer-${who}`, `City of ${who % 100}`].map(parsed);
    return ROWS[kind].make(id, customer, city, Math.floor(who / 100), next(40_000) / 4);
  });
}
