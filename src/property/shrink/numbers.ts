/** Whole numbers between `target` and `value`: leaps first, then halves of the distance. */
export function* wholesTowards(target: bigint, value: bigint): Iterable<bigint> {
  const sign = value < target ? -1n : 1n;
  const distance = (value - target) * sign;
  for (const leap of [0n, 1n, 2n, 10n, 1000n, 10n ** 6n, 10n ** 12n])
    if (leap < distance) yield target + sign * leap;
  if (target === 0n && value < 0n) yield -value;
  for (let step = distance / 2n; step > 0n; step /= 2n) yield value - sign * step;
}

export function* integersTowards(target: number, value: number): Iterable<number> {
  for (const whole of wholesTowards(BigInt(target), BigInt(value)))
    if (Number(whole) !== value) yield Number(whole);
}

function decimalsOf(value: number): number {
  const [digits, exponent] = value.toExponential().split('e');
  return Math.max(0, (digits.split('.')[1]?.length ?? 0) - Number(exponent));
}

/** Numbers with fewer decimals, or as many and a whole part nearer to the whole number `target`. */
export function* numbersTowards(target: number, value: number): Iterable<number> {
  if (Object.is(value, -0)) yield 0;
  if (Number.isInteger(value)) return yield* integersTowards(target, value);
  const [whole, decimals] = [Math.trunc(value) + 0, decimalsOf(value)];
  yield* [target, target + 1, whole, whole + Math.sign(value)];
  const rounder = [0.5, 0.1, 0.01].map((fraction) => whole + Math.sign(value) * fraction);
  for (let digits = 1; digits < 17; digits++) rounder.push(Number(value.toPrecision(digits)) + 0);
  yield* rounder.filter((other) => decimalsOf(other) < decimals);
  if (decimals > 20) return;
  for (const nearer of integersTowards(target, whole)) {
    const fraction = Math.abs(value - whole) * Math.sign(nearer || value);
    const other = Number((nearer + fraction).toFixed(decimals));
    if (Math.abs(Math.trunc(other) - target) < Math.abs(whole - target)) yield other;
  }
}
