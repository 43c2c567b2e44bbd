// Any bytes can be read as Windows-1252, so each run of characters beyond ASCII has to show that it
// is Western: an accent in a word of Latin letters, or a sign where such signs stand. Other scripts
// give runs of their own, and the double-byte ones also a sign with a letter stuck to it.

const UPPER = 'À-ÖØ-ÞŠŒŽŸ';
const LOWER = 'ß-öø-ÿšœž';
const RUN = /\P{ASCII}+/gu;
const AROUND_LETTERS = new RegExp(
  `^([“‘„«»¿¡’´–—\u00a0]*)([${UPPER}${LOWER}]+)([”’“»«…®™–—\u00a0]*)$`,
);
const LOWER_CASE = new RegExp(`^[${LOWER}]{1,3}$`);
const CAPITALIZED = new RegExp(`^[${UPPER}][${LOWER}]{1,2}$`);
const CAPITAL_PAIRS = /^(Ç[ÃÕÁÉÍÓÚÂÊÔÀÜÖ]|[ÄÖÜÉ]{2}|[ÖÜÄ]ß|Ñ[ÁÉÍÓÚ]|[ÁÉÍÓÚ]Ñ|ÜÍ|É[ÇÂ]|[ÚÜ]Ç)$/;
const WORDS = /^([àáåéèêíóòôöøÀÁÅÉÈÍÓÖØ]|çà|Þ[úáó]|þ[úáó])$/;
/** What Shift JIS starts a character with. */
const RARE_INITIALS = /^[ŠŒŽŸšœž]$/;
/** What other code pages, or UTF-8 mixed with Windows-1252, turn into. */
const GARBLED = new RegExp(
  [
    '[\\u0080-\\u009fƒˆ˜†‡‹›¤¦¨¬¯¸]',
    '[A-Za-z][‚„…‰•¡-¬®±-³¶¹»-¿×÷][A-Za-z]',
    `[a-z][${UPPER}]`,
    '[A-Za-z]‚|[A-Za-z]Ÿ[a-z]',
    'Ã[^\\u0000-\\u007fÀ-ÿ]|Â[\\u00a0-¿]|â€',
  ].join('|'),
);

function areWesternLetters(run: string, before: string, after: string): boolean {
  const [, opening, letters, closing] = AROUND_LETTERS.exec(run) as RegExpExecArray;
  const follows = /^[’´]?$/.test(opening) && /[A-Za-z]$/.test(before);
  const precedes = /^[’´]?$/.test(closing) && /^[A-Za-z]/.test(after);
  if (!follows && !precedes) {
    const standsFree = /^[“«¿]?\u00a0?$/.test(opening) && (opening === '' || /^\s/.test(after));
    const isSpaced = /^\u00a0?$/.test(closing) && (standsFree || opening === '\u00a0');
    return isSpaced && WORDS.test(letters) && !/^[@[\\^_`{~]/.test(after);
  }
  const isLong =
    follows ||
    /^[A-Za-z]{2}/.test(after) ||
    (/^[“«¿¡]$/.test(opening) && /^[a-z][ ?!]/.test(after));
  if (letters.length === 1)
    return isLong || (!RARE_INITIALS.test(letters) && !/[»«¿¡]/.test(opening));
  if (LOWER_CASE.test(letters) || CAPITAL_PAIRS.test(letters)) return true;
  return CAPITALIZED.test(letters) && !follows && /^[a-z]/.test(after);
}

function areWesternSigns(run: string, before: string, after: string): boolean {
  const signs = run.replaceAll('\u00a0', '');
  const followsWord = /[A-Za-z\d.,!?)%] ?$/.test(before) && !/,$/.test(before);
  const startsWord = /^[A-Za-z]{2}/.test(after);
  if (signs.length > 1) {
    if (/^(€+|£+|§§|[½¼¾]°|°±|[²³][”»]|[±–]€|€[”»–])$/.test(signs)) return true;
    return /^[“”‘’„…–—«»¿¡®™]+$/.test(signs) && (followsWord || startsWord) && !/^¡+$/.test(signs);
  }
  // In a double-byte encoding, none of these can be the second half of a character.
  if (signs === '' || run.endsWith('\u00a0') || /^([^@-{}~]|$)/.test(after)) return true;
  if (/^(°[CFNSEWK]|µ[a-zA-Z]|[€£][mkbMKB]|’[stn]|[“‘«¿¡][AIOYaoy] )/.test(signs + after))
    return true;
  if (/[’´–—·°×\u00ad]/.test(signs) && /[A-Za-z\d]$/.test(before)) return true;
  return (startsWord && /[“‘’„«»¿¡•–—…©§€£°]/.test(signs)) || (followsWord && /^[\]}]/.test(after));
}

/** The position of the first character that Western text would not have there, or -1. */
export function firstForeign(text: string): number {
  const garbled = text.search(GARBLED);
  for (const { 0: run, index } of text.matchAll(RUN)) {
    if (garbled >= 0 && garbled <= index) break;
    const before = text.slice(Math.max(0, index - 2), index);
    const after = text.slice(index + run.length, index + run.length + 2);
    const isWestern = AROUND_LETTERS.test(run)
      ? areWesternLetters(run, before, after)
      : areWesternSigns(run, before, after);
    if (!isWestern) return index;
  }
  return garbled;
}
