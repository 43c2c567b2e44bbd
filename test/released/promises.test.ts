import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import * as rddkit from 'rddkit';
import * as matchers from 'rddkit/matchers';
import { describe, expect, test } from 'vitest';
import { USAGE } from '../../src/cli/usage.ts';
import { scratchFolder } from '../support/scratch.ts';
import { SAVES, snapshotsBy } from './stored.mjs';
import { surfaceOf } from './surface.mjs';

const sc = new rddkit.SparkContext();

function rowsIn(path, name) {
  const [, reader, options] = SAVES[name];
  const rows = sc[reader](path, options).collect();
  return rows.map((row) => inspect(row, { depth: null, breakLength: Infinity }));
}

describe.each(readdirSync('fixtures/released'))('release %s', (commit) => {
  const folder = `fixtures/released/${commit}`;
  const stored = (name) => JSON.parse(readFileSync(`${folder}/${name}.json`, 'utf8'));

  test('its exports, members, commands and flags are all still there', () => {
    const today = new Set(surfaceOf('.', USAGE));
    expect(stored('surface').filter((name) => !today.has(name))).toEqual([]);
  });

  test('the methods that it declared can be called', () => {
    const instances = { RDD: sc.range(1), SparkContext: sc, StatCounter: sc.range(1).stats() };
    const members = stored('surface').flatMap((name) => {
      const [, type, member] = /^rddkit (\w+)\.(\w+)$/.exec(name) ?? [];
      return type in instances ? [[type, member]] : [];
    });
    const statics = { ...instances, SparkContext: rddkit.SparkContext };
    const isThere = ([type, member]) => member in instances[type] || member in statics[type];
    expect(members.length).toBeGreaterThan(120);
    expect(members.filter((member) => !isThere(member))).toEqual([]);
  });

  test.each(Object.entries(stored('snapshots')))('its snapshot of %s matches', (name, lines) => {
    expect(snapshotsBy(rddkit, matchers)[name]).toEqual(lines);
  });

  test.each(Object.entries(stored('rows')))('its saved %s reads as it did', (name, rows) => {
    expect(rowsIn(`${folder}/saved/${name}`, name)).toEqual(rows);
  });

  test.each(['text', 'json', 'csv'])('the %s that it saved is what is saved today', (name) => {
    const out = `${scratchFolder()}/out`;
    SAVES[name][0](sc, out);
    expect(rowsIn(out, name)).toEqual(stored('rows')[name]);
  });

  test('a folder that it saved can be appended to and overwritten', () => {
    const out = `${scratchFolder()}/out`;
    cpSync(`${folder}/saved/text-appended`, out, { recursive: true });
    sc.parallelize(['more']).saveAsTextFile(out, { mode: 'append' });
    expect(rowsIn(out, 'text')).toEqual([...stored('rows')['text-appended'], "'more'"]);
    sc.parallelize(['new']).saveAsTextFile(out, { mode: 'overwrite' });
    expect(rowsIn(out, 'text')).toEqual(["'new'"]);
  });
});
