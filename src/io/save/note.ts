import type { SaveSpec } from '../../engine/plan/files.ts';

/** What CSV parts cannot say of themselves. It is kept as JSON in `_SUCCESS`, which is otherwise empty. */
export interface SaveNote {
  /** The columns of parts that have no header. */
  readonly columns?: readonly string[];
  readonly escape?: string;
  /** Set where semicolons would suggest a decimal comma. */
  readonly decimal?: '.';
}

export const LONGEST_NOTE = 2 ** 20;

export function noteText(spec: SaveSpec, names: readonly string[] | undefined): string {
  const note: SaveNote = {
    columns: spec.header === false ? names : undefined,
    escape: spec.escape === '"' ? undefined : spec.escape,
    decimal: spec.delimiter === ';' ? '.' : undefined,
  };
  return Object.values(note).some(Boolean) ? `${JSON.stringify({ rddkit: note })}\n` : '';
}

/** Other programs write in `_SUCCESS` too, so anything else there is no note. */
export function parseNote(text: string): SaveNote {
  return text.startsWith('{"rddkit":') ? JSON.parse(text).rddkit : {};
}
