import { readFileSync } from 'node:fs';

export function numbers(rows) {
  let total = 0;
  for (let at = 0; at < rows.length; at++) {
    const tripled = rows[at] * 3;
    if (tripled % 2 === 0) total += tripled + 1;
  }
  return total;
}

export function words(lines) {
  const counts = new Map();
  for (const line of lines)
    for (const word of line.split(' ')) counts.set(word, (counts.get(word) ?? 0) + 1);
  return [...counts];
}

export function twoPartKey(rows) {
  const totals = new Map();
  for (const { region, product, amount } of rows) {
    const key = `${region}|${product}`;
    const total = totals.get(key);
    if (total) total[1] += amount;
    else totals.set(key, [[region, product], amount]);
  }
  return [...totals.values()];
}

export function join([left, right]) {
  const byKey = new Map();
  for (const [key, value] of left) if (!byKey.get(key)?.push(value)) byKey.set(key, [value]);
  const joined = [];
  for (const [key, other] of right)
    for (const value of byKey.get(key) ?? []) joined.push([key, [value, other]]);
  return joined;
}

function tally(totals, key, value) {
  const total = totals.get(key);
  if (!total) totals.set(key, { sum: value, count: 1 });
  else {
    total.sum += value;
    total.count++;
  }
}

const means = (totals) => Array.from(totals, ([key, { sum, count }]) => [key, sum / count]);

export function groupMean(rows) {
  const totals = new Map();
  for (const row of rows) tally(totals, row[0], row[1]);
  return means(totals);
}

export const sort = (rows) => rows.slice().sort((a, b) => a.score - b.score);

export function flights(path) {
  const lines = readFileSync(path, 'utf8').split('\n');
  const totals = new Map();
  for (let at = 1; at < lines.length - 1; at++) {
    const cells = lines[at].split(',');
    tally(totals, cells[3], Number(cells[1]));
  }
  return means(totals)
    .sort((a, b) => b[1] - a[1])
    .slice(0, 10);
}

export function tiny([first, second, weights]) {
  const weightOf = new Map(weights);
  const totals = new Map();
  for (const [subject, mark] of first.concat(second))
    totals.set(subject, (totals.get(subject) ?? 0) + (weightOf.get(subject) * mark) / 100);
  return [...totals];
}
