import type { Dice } from '../draw/dice.ts';
import type { Format } from '../leaves/addresses.ts';
import { backtrackingOf } from '../leaves/backtracking.ts';
import { FORMATS, matching } from '../leaves/formats.ts';
import type { Leaf } from '../leaves/leaf.ts';
import { patternOf } from '../leaves/patterns.ts';
import { grafts, type Place, resized, shapedText } from '../leaves/shaped-text.ts';
import { filler, freeText } from '../leaves/text.ts';
import { type TimestampFormat, timestamps } from '../leaves/timestamps.ts';
import { literalsIn } from '../literals/collect.ts';
import { type Check, checksOf, type Definition, lengthBounds } from './definition.ts';

const AFFIXES = /^(starts_with|ends_with|includes|lowercase|uppercase)$/;
const TIMESTAMPS = /^(datetime|date|time)$/;
const PLACES: readonly Place[] = ['end', 'start', 'inside'];

/** No text is made longer than this to reach a stated maximum. */
const LONGEST = 100_000;

/** Changes a text so that it is likelier to pass one check. */
type Fitting = (text: string, dice: Dice) => string;

function holding(piece: string, place: Place): Fitting {
  const method = ({ start: 'startsWith', inside: 'includes', end: 'endsWith' } as const)[place];
  return (text, dice) => (text[method](piece) ? text : dice.pick(grafts(text, piece, place)));
}

function fittingPattern(expression: RegExp): Fitting {
  return (text, dice) => {
    if (!backtrackingOf(expression).stallsOn(text) && text.search(expression) >= 0) return text;
    const pattern = patternOf(expression);
    const piece = pattern.write(dice);
    if (!pattern.isOpenAtStart && !pattern.isOpenAtEnd) return piece;
    const place = pattern.isOpenAtStart ? (pattern.isOpenAtEnd ? 'inside' : 'end') : 'start';
    return dice.pick(grafts(text, piece, place));
  };
}

/** A refinement of a format mostly asks for some part of it, which its source names. */
function fittingRefinement(fn: object): Fitting {
  const pieces = literalsIn([fn]).flatMap(({ value, isProperty }) =>
    typeof value === 'string' && !isProperty ? [value] : [],
  );
  return (text, dice) =>
    pieces.length > 0 && dice.chance(0.5)
      ? holding(dice.pick(pieces), dice.pick(PLACES))(text, dice)
      : text;
}

function fittingsOf({ format, prefix, suffix, includes, pattern }: Check): Fitting[] {
  if (format === 'starts_with') return [holding(prefix as string, 'start')];
  if (format === 'ends_with') return [holding(suffix as string, 'end')];
  if (format === 'includes') return [holding(includes as string, 'inside')];
  if (format === 'lowercase') return [(text) => text.toLowerCase()];
  if (format === 'uppercase') return [(text) => text.toUpperCase()];
  return pattern ? [fittingPattern(pattern as RegExp)] : [];
}

function fitted(fittings: readonly Fitting[], text: string, dice: Dice): string {
  return fittings.reduce((result, fit) => fit(result, dice), text);
}

/** Free text, between a beginning and an ending if the schema has them. */
function affixed(checks: readonly Check[], min: number, max: number | undefined): Leaf<string> {
  const all = (field: string): string => checks.map((check) => check[field] ?? '').join('');
  const [before, after] = [all('prefix') + all('includes'), all('suffix')];
  const room = (length: number): number => Math.max(0, length - before.length - after.length);
  const body = freeText(room(min), max === undefined ? max : room(max));
  const has = (name: string): boolean => checks.some(({ format }) => format === name);
  const [isLower, isUpper] = [has('lowercase'), has('uppercase')];
  const whole = (text: string): string =>
    before + (isLower ? text.toLowerCase() : isUpper ? text.toUpperCase() : text) + after;
  const longest = max === undefined || max > LONGEST ? [] : [room(max), room(max - 1)];
  const plainest = whole(filler(room(min), 'a'));
  return {
    ...body,
    plain: (dice) => whole(body.plain(dice)),
    odd: (dice) => whole(body.odd(dice)),
    edges: (dice) => [...body.edges(dice), ...longest.map((length) => filler(length))].map(whole),
    around(literal, dice) {
      const { at, near } = body.around(literal, dice);
      return { at: [...at, ...at.map(whole)], near: [...near, ...near.map(whole)] };
    },
    *smaller(text) {
      if (text === plainest) return;
      yield plainest;
      yield* body.smaller(text);
    },
  };
}

function formatOf(main: Check): Format {
  const name = main.format as string;
  if (!Object.hasOwn(FORMATS, name)) return matching(main.pattern as RegExp);
  const usual = FORMATS[name](main);
  if (name !== 'email' || !main.pattern) return usual;
  // An email may have been given a pattern of its own.
  const fit = fittingPattern(main.pattern as RegExp);
  return { ...usual, write: (dice, oddness) => fit(usual.write(dice, oddness), dice) };
}

export function strings(def: Definition): Leaf<string> {
  const checks = checksOf(def);
  const { min, max } = lengthBounds(def);
  const shapes = checks.filter(({ format }) => format && !AFFIXES.test(format as string));
  const isKnown = ({ format }: Check): boolean =>
    Object.hasOwn(FORMATS, format as string) || TIMESTAMPS.test(format as string);
  const main =
    def.type === 'template_literal'
      ? ({ pattern: def.pattern } as Check)
      : (shapes.find(isKnown) ?? shapes.find(({ pattern }) => pattern));
  if (!main) return affixed(checks, min, max);

  const isTimestamp = TIMESTAMPS.test(main.format as string);
  const fittings = checks.flatMap((check) => {
    if (check === main) return [];
    return check.check === 'custom' && check.fn && !isTimestamp
      ? [fittingRefinement(check.fn)]
      : fittingsOf(check);
  });
  if (isTimestamp) {
    const leaf = timestamps(main as unknown as TimestampFormat);
    return {
      ...leaf,
      plain: (dice) => fitted(fittings, leaf.plain(dice), dice),
      odd: (dice) => fitted(fittings, leaf.odd(dice), dice),
    };
  }
  const format = formatOf(main);
  const most = Math.min(max ?? LONGEST, Math.max(min, LONGEST));
  const write: Format['write'] = (dice, oddness, wanted) => {
    const text = fitted(fittings, format.write(dice, oddness, wanted), dice);
    if (text.length >= min && text.length <= most) return text;
    const length =
      text.length < min
        ? dice.nextInt(min, Math.min(most, min + 8))
        : dice.nextInt(Math.max(min, most - 8), most);
    return resized(fitted(fittings, format.write(dice, oddness, length), dice), length, dice);
  };
  return shapedText({ ...format, write }, max === undefined ? [min] : [min, most]);
}
