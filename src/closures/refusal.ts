import { types } from 'node:util';
import { handleOf } from '../engine/plan/session.ts';
import { formatPath } from '../support/checks/schema.ts';
import type { Reached } from './reach.ts';
import type { Survey } from './survey.ts';

/** Why a stage cannot run on another machine, in the words of both the cluster check and Spark. */
export interface Refusal {
  readonly detail: string;
  readonly fix: string;
}

const LONGEST_PATH = 8;

/** Names a value by the nearest variable on the way to it, and the fields from there, up to the verb. */
function subjectOf(reached: Reached, survey: Survey): string {
  const path: PropertyKey[] = [];
  let verb = 'is';
  const named = (): string => `\`${formatPath(path.slice(0, LONGEST_PATH))}\``;
  for (let at: Reached | undefined = reached; at?.link; at = at.from) {
    const { name, kind, value, isInner } = at.link;
    if (isInner) [path.length, verb] = [0, 'holds'];
    if (kind === 'code' || isInner) continue;
    // Compilers keep no trace of what a default import was called.
    if (name === 'default' && typeof value === 'function')
      path.unshift(value.name.length > 2 ? value.name : name);
    else if (kind !== 'variable') path.unshift(name);
    else if (!/^import_\w+$/.test(String(name))) path.unshift(survey.nameInSource(String(name)));
    if (kind !== 'field') return `The variable ${named()} ${verb}`;
  }
  if (typeof reached.value === 'function' || verb === 'holds')
    return `What the stage was given ${verb}`;
  return path.length > 0 ? `The value ${named()} is` : 'The value is';
}

export function refusalOf(reached: Reached, what: string, survey: Survey): Refusal {
  const isHandle = !types.isProxy(reached.value) && handleOf(reached.value);
  return {
    detail: `${subjectOf(reached, survey)} ${what}.`,
    fix: isHandle
      ? 'Only the driver has that. Copy what the task needs into constants of their own, or use a join.'
      : 'Set it up inside mapPartitions or as the module loads, or capture only the plain values that are needed.',
  };
}
