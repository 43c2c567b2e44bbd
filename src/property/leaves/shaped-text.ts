import { type Dice, LowestDice } from '../draw/dice.ts';
import { plainerTexts } from '../shrink/text.ts';
import type { Format } from './addresses.ts';
import { type Leaf, NOTHING } from './leaf.ts';
import { lengthIn, textOf, textRelatives } from './text.ts';

export type Place = 'start' | 'inside' | 'end';

/** Where a part of a text begins or ends, such as an address's domain. */
function jointsOf(text: string): number[] {
  const marks = [...text.slice(0, 200).matchAll(/[^a-z\d]/gi)];
  return [...new Set([0, ...marks.flatMap(({ index }) => [index, index + 1]), text.length])];
}

/** The ways to put a piece into a text: over as many characters, or in place of whole parts. */
export function grafts(text: string, piece: string, place: Place): string[] {
  const joints = jointsOf(text);
  if (place === 'start') return [piece.length, ...joints].map((cut) => piece + text.slice(cut));
  if (place === 'end')
    return [Math.max(0, text.length - piece.length), ...joints].map(
      (cut) => text.slice(0, cut) + piece,
    );
  // A URL keeps its protocol.
  return joints.flatMap((cut, at) =>
    cut < text.indexOf('://') + 3 && text.includes('://')
      ? []
      : [cut + piece.length, joints[at + 1], cut].map(
          (end = cut) => text.slice(0, cut) + piece + text.slice(end),
        ),
  );
}

/** Stretches or cuts a text at one of its letters or digits, which most formats bear. */
export function resized(text: string, length: number, dice: Dice): string {
  if (text.length === length) return text;
  const runs = [...text.matchAll(/[a-z\d]+(?![a-z\d]*:\/)/gi)];
  if (runs.length === 0) return text.padEnd(length, 'a');
  const { index, 0: run } = dice.pick(runs);
  const size = Math.max(1, run.length + length - text.length);
  return (
    text.slice(0, index) +
    run.slice(0, size).padEnd(size, run.at(-1)) +
    text.slice(index + run.length)
  );
}

/** Texts of a format. `lengths` are those that its schema states. */
export function shapedText(format: Format, lengths: readonly number[]): Leaf<string> {
  const plainest = format.write(new LowestDice(), 0);
  const ofLength = (dice: Dice, length: number): string[] =>
    [0, 0, 0.3].map((oddness) => resized(format.write(dice, oddness, length), length, dice));
  return {
    type: 'string',
    allows: format.allows,
    plain: (dice) => format.write(dice, dice.chance(0.2) ? 0.2 : 0),
    odd: (dice) => format.write(dice, dice.pick([0.3, 0.6])),
    edges: (dice) => [
      plainest,
      ...(format.edges ?? []),
      ...[...lengths, 24].flatMap((length) => ofLength(dice, length)),
      ...[1, 1, 0.5, 0.5, 0.5, 0.5].map((oddness) => format.write(dice, oddness)),
      // All zeros and all nines, and a zero in front.
      ...[0, 0]
        .map(() => format.write(dice, 0))
        .flatMap((text) => [
          text.replace(/\d/g, '0'),
          text.replace(/\d/g, '9'),
          text.replace(/\d/, '0'),
        ]),
    ],
    around(literal, dice) {
      const length = lengthIn(literal);
      if (literal.isLength && length !== undefined) {
        const near = [length + 1, length - 1].flatMap((other) => ofLength(dice, other));
        return { at: ofLength(dice, length), near };
      }
      if (typeof literal.value === 'boolean') return NOTHING;
      const piece = textOf(literal);
      if (typeof literal.value === 'number') {
        const others = [0, 1, -1].map((step) => String((literal.value as number) + step));
        const [exact, ...near] = others.map((text) => [
          text,
          text.padStart(plainest.length, '0'),
          `${text}.00`,
        ]);
        return { at: exact, near: near.flat() };
      }
      const everywhere = (text: string, part: string): string[] =>
        (['end', 'start', 'inside'] as const).flatMap((place) => grafts(text, part, place));
      const lookalikes = [
        piece.toUpperCase(),
        `x${piece}`,
        `a.${piece}`,
        `${piece}x`,
        `${piece}.org`,
      ];
      return {
        at: [piece, ...(format.holding?.(plainest, piece) ?? []), ...everywhere(plainest, piece)],
        near: [
          ...lookalikes.flatMap((part) => [
            part,
            ...(format.holding?.(plainest, part).slice(0, 2) ?? grafts(plainest, part, 'end')),
          ]),
          ...textRelatives(piece),
          ...everywhere(format.write(dice, 0), piece),
        ],
      };
    },
    relatives: (text) => [...(format.relatives?.(text) ?? []), ...textRelatives(text)],
    *smaller(text) {
      const usual = format.usual?.test(text) ? format.usual : undefined;
      for (const other of plainerTexts(text, [plainest]))
        if (usual?.test(other) !== false) yield other;
    },
  };
}
