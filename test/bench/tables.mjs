export const round = (number) =>
  Number(number.toPrecision(number < 100 ? 2 : 3)).toLocaleString('en', {
    maximumFractionDigits: 6,
  });

export const geometricMean = (ratios) =>
  Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);

export function printTable(heading, rows) {
  const lines = [heading, heading.map(() => '---'), ...rows].map(
    (cells) => `| ${cells.join(' | ')} |`,
  );
  console.log(`\n${lines.join('\n')}`);
}

/** The rows of the last table that a run prints. */
export const targets = [];

export function target(what, ratio, bound, limit) {
  const isMet = bound === 'at least' ? ratio >= limit : ratio <= limit;
  targets.push([
    what,
    ratio < 10 ? ratio.toFixed(2) : round(ratio),
    `${bound} ${limit.toLocaleString('en')}`,
    isMet ? 'met' : '**missed**',
  ]);
}
