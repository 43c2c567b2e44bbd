import { checkRowOptions, ROW_OPTIONS, type RowOptions } from '../compare/options.ts';
import { badArgument, someOptions } from '../support/checks/arguments.ts';
import { HAZARDS, type HazardKind, type HazardName } from './hazards.ts';

export interface ClusterOptions extends Omit<RowOptions, 'ordered'> {
  /** Seeds the schedules. */
  seed?: number;
  /** With `true`, order counts everywhere. With `'lists'`, inside rows but not among them. */
  ordered?: boolean | 'lists';
  /** Kinds of bug to accept. A failure prints the name of its kind. */
  allow?: readonly HazardName[];
}

const NAMES: readonly unknown[] = Object.values(HAZARDS).map(({ name }) => name);

export function checkClusterOptions<Options extends ClusterOptions>(
  method: string,
  given: Options | undefined,
  more: readonly (keyof Options & string)[],
): Partial<Options> {
  const options = someOptions(method, given, [...ROW_OPTIONS, 'allow', ...more]);
  const { ordered, allow = [], tolerance, relativeTolerance, ignoreFields, onlyFields } = options;
  const fields = checkRowOptions(method, {
    tolerance,
    relativeTolerance,
    ignoreFields,
    onlyFields,
  });
  if (![undefined, true, false, 'lists'].includes(ordered))
    throw badArgument(method, "true, false or 'lists' for ordered", ordered);
  if (!Array.isArray(allow) || !allow.every((name) => NAMES.includes(name)))
    throw badArgument(method, `a list for allow, out of '${NAMES.join("', '")}'`, allow);
  return { ...options, ...fields };
}

export function isAllowed(kind: HazardKind, { allow }: ClusterOptions): boolean {
  return allow?.includes(HAZARDS[kind].name) ?? false;
}
