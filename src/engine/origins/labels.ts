import { escapeControls } from '../../values/format.ts';
import type { UserFunction } from '../../values/kinds.ts';
import { type CallSite, describeSite } from './call-site.ts';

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
}

export function functionNameOf({ fn }: Origin): string {
  return typeof fn?.name === 'string' ? fn.name.replace(/^(bound ?)+(?<= )/, '') : '';
}

export function labelOf({ origin, marks }: Labelled): string {
  if (marks?.name !== undefined) return marks.name;
  const name = functionNameOf(origin);
  return name ? `${origin.method}(${name})` : origin.method;
}

/** A stage's name and the line that defined it, for a message. */
export function describeStage(stage: Labelled, name = labelOf(stage)): string {
  return `${escapeControls(name)}  ${describeSite(stage.origin.site)}`.trimEnd();
}
