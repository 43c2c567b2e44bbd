const PLAIN_CHARACTERS = [...'abc01AB '];
const MOST_CUTS = 16;
const MOST_SINGLY = 64;

/** Ranges to cut out of a list, longest first. In a long list, only those near its ends. */
export function* cutsOf(length: number, longest = length): Iterable<[start: number, end: number]> {
  for (let size = longest; size > 0; size >>= 1) {
    const count = Math.ceil(length / size);
    const skipped = length > MOST_SINGLY ? count - MOST_CUTS : 0;
    for (let at = 0; at < count; at++) {
      if (at === MOST_CUTS / 2 && skipped > 0) at += skipped;
      const start = Math.min(at * size, length - size);
      yield [start, start + size];
    }
  }
}

export function plainerCharacters(character: string): string[] {
  const rank = PLAIN_CHARACTERS.indexOf(character);
  return PLAIN_CHARACTERS.slice(0, rank < 0 ? undefined : rank);
}

/** Shorter texts, and those with plainer characters. `plainest` are the texts at which it ends. */
export function* plainerTexts(text: string, plainest: readonly string[]): Iterable<string> {
  if (plainest.includes(text)) return yield* plainest.slice(0, plainest.indexOf(text));
  yield* plainest;
  // By code point, so that no surrogate is left alone.
  const characters = [...text];
  for (const [start, end] of cutsOf(characters.length))
    yield characters.toSpliced(start, end - start).join('');
  yield 'a'.repeat(characters.length);
  yield text.replace(/[a-z]/g, 'a');
  yield text.replace(/\d/g, '0');
  for (const character of new Set(characters))
    for (const plain of plainerCharacters(character)) yield text.replaceAll(character, plain);
  if (characters.length > MOST_SINGLY) return;
  for (const [at, character] of characters.entries())
    for (const plain of plainerCharacters(character)) yield characters.with(at, plain).join('');
}
