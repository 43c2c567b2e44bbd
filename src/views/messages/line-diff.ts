import { isAsymmetric } from '../../compare/asymmetric.ts';
import { load } from '../../support/load.ts';
import { anatomyOf, jsonPrimitiveOf } from '../../values/anatomy.ts';
import {
  formatFieldName,
  formatPartName,
  formatValue,
  quote,
  shownPartsOf,
} from '../../values/format.ts';
import { classNameOf, isObject, kindOf } from '../../values/kinds.ts';
import type { Palette } from './palette.ts';

const LINE_LENGTH = 90;
const MAX_DEPTH = 40;

/** A diff of two lists of lines, by jest-diff, cut to `maxLines`. */
export function lineDiff(
  expected: string[],
  received: string[],
  palette: Palette,
  maxLines: number,
): string {
  const { diffLinesUnified } = load<typeof import('jest-diff')>('jest-diff');
  const lines = diffLinesUnified(expected, received, {
    aColor: palette.expected,
    bColor: palette.received,
    commonColor: palette.dim,
    patchColor: () => palette.dim('  …'),
    omitAnnotationLines: true,
    expand: expected.length + received.length <= maxLines,
    contextLines: 3,
  }).split('\n');
  if (lines.length <= maxLines) return lines.join('\n');
  return [
    ...lines.slice(0, maxLines - 1),
    palette.dim(`  … ${lines.length - maxLines + 1} more lines`),
  ].join('\n');
}

/** A value spread over lines, a part a line, so that a diff points at the part that differs. */
export function linesOf(value: unknown, other: unknown, depth = 0): string[] {
  if (typeof value === 'string' && value.length > LINE_LENGTH) {
    return (value.match(/.{1,80}/gsu) as string[]).map(
      (piece, at) => `${at > 0 ? '  + ' : ''}${quote(piece)}`,
    );
  }
  const short = formatValue(value, LINE_LENGTH);
  const isSettled = value === other && !short.endsWith('…');
  const isOneValue =
    isObject(value) &&
    jsonPrimitiveOf(value) !== undefined &&
    short !== formatValue(other, LINE_LENGTH);
  const parts = isSettled || isOneValue || depth > MAX_DEPTH ? undefined : partsToShow(value);
  if (!parts || parts.inner.length === 0) return [formatValue(value, 10 * LINE_LENGTH)];
  const others = new Map(partsToShow(other)?.inner.map(({ id, part }) => [id, part]));
  const body = parts.inner.flatMap(({ id, lead, part }) => {
    const lines = linesOf(part, others.get(id), depth + 1);
    lines[0] = lead + lines[0];
    lines[lines.length - 1] += ',';
    return lines.map((line) => `  ${line}`);
  });
  return [parts.open, ...body, parts.close];
}

interface Parts {
  readonly open: string;
  readonly close: string;
  readonly inner: { readonly id: string | number; readonly lead: string; readonly part: unknown }[];
}

function partsToShow(value: unknown): Parts | undefined {
  if (!isObject(value) || isAsymmetric(value)) return undefined;
  const kind = kindOf(value);
  const anatomy = anatomyOf(value);
  const { atom, items, isUnordered, isUnreadable } = anatomy;
  if (atom !== undefined || isUnreadable || kind === 'bytes') return undefined;
  const nameOf = kind === 'object' ? formatFieldName : formatPartName;
  const named = shownPartsOf(value, anatomy).map(([id, part]) => ({
    id,
    lead: `${nameOf(id)}: `,
    part,
  }));
  const name = classNameOf(value);
  if (!items) return { open: kind === 'object' ? '{' : `${name} {`, close: '}', inner: named };
  const members = Array.from(items, (part, at) => ({
    id: isUnordered ? formatValue(part) : at,
    lead: '',
    part,
  }));
  if (isUnordered) members.sort((left, right) => (left.id < right.id ? -1 : 1));
  const inner = [...members, ...named];
  if (kind === 'array') return { open: '[', close: ']', inner };
  return { open: `${kind === 'map' || kind === 'set' ? 'new ' : ''}${name}([`, close: '])', inner };
}
