import stringWidth from 'string-width';

/** How many terminal columns a text takes: two for a CJK character or an emoji. */
export function widthOf(text: string): number {
  return stringWidth(text);
}

export function padEnd(text: string, width: number): string {
  return text + ' '.repeat(Math.max(0, width - widthOf(text)));
}

/** The longest start of a text that fits a width, cut between characters. */
function head(text: string, width: number): string {
  let kept = '';
  let room = width;
  for (const { segment } of new Intl.Segmenter('en').segment(text.slice(0, 50 * width))) {
    room -= widthOf(segment);
    if (room < 0) break;
    kept += segment;
  }
  return kept;
}

/** Cuts text to a width, and marks the cut. */
export function truncate(text: string, width: number): string {
  return text.length < 50 * width && widthOf(text) <= width ? text : `${head(text, width - 1)}…`;
}

/** Breaks text into lines, at spaces where it can. What does not fit in `maxLines` is cut. */
export function wrap(text: string, width: number, maxLines: number): string[] {
  const lines: string[] = [];
  let rest = text;
  while (widthOf(rest) > width && lines.length < maxLines - 1) {
    const line = head(rest, width).replace(/(?<=\S) \S*$/, '');
    lines.push(line);
    rest = rest.slice(line.length).trimStart();
  }
  return [...lines, truncate(rest, width)];
}
