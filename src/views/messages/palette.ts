type Paint = (text: string) => string;

/** The colours of a message. They come from the test runner, which knows if colour is wanted. */
export interface Palette {
  readonly expected: Paint;
  readonly received: Paint;
  readonly dim: Paint;
  readonly bold: Paint;
}

const plain: Paint = (text) => text;

export const NO_COLOURS: Palette = { expected: plain, received: plain, dim: plain, bold: plain };

export function legend({ expected, received }: Palette): string {
  return `${expected('- Expected')}\n${received('+ Received')}`;
}

/** Joins the parts of a message that are not empty, a blank line apart. */
export function paragraphs(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join('\n\n');
}
