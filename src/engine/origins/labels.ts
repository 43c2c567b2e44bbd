import { escapeControls } from '../../values/format.ts';
import type { UserFunction } from '../../values/kinds.ts';
import { type CallSite, describeSite, shortPath } from './call-site.ts';

const LONGEST_PATH = 100;

/** The call that the user wrote. */
export interface Origin {
  readonly method: string;
  /** The first function passed, which names the stage. */
  readonly fn?: UserFunction;
  readonly site: CallSite;
}

/** A stage, or an action, which has an origin but no marks. */
export interface Labelled {
  readonly origin: Origin;
  readonly marks?: { readonly name?: string };
  readonly source?: { readonly type: string; readonly path?: string };
}

export function functionNameOf({ fn }: Origin): string {
  return typeof fn?.name === 'string' ? fn.name.replace(/^(bound ?)+(?<= )/, '') : '';
}

export function labelOf({ origin, marks }: Labelled): string {
  if (marks?.name !== undefined) return marks.name;
  const name = functionNameOf(origin);
  return name ? `${origin.method}(${name})` : origin.method;
}

/** The path that a reader was given, which messages show beside its label. */
export function fileReadBy({ source }: Labelled): string | undefined {
  const path = source?.path && shortPath(source.path);
  return path && path.length > LONGEST_PATH ? `…${path.slice(1 - LONGEST_PATH)}` : path;
}

export function withFile(stage: Labelled, name: string): string {
  const file = fileReadBy(stage);
  return escapeControls(file ? `${name} of ${file}` : name);
}

/** A stage's name and the line that defined it, for a message. */
export function describeStage(stage: Labelled, name = labelOf(stage)): string {
  return `${withFile(stage, name)}  ${describeSite(stage.origin.site)}`.trimEnd();
}
