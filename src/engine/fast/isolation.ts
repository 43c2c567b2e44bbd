import { isAnObject, quoted } from './shape-code.ts';
import { isOwn, need, type Sketch } from './sketch.ts';

interface Foreign {
  readonly access: string;
  readonly sketch: Sketch;
}

/** The parts of a value that something else may hold. */
function foreignParts(access: string, sketch: Sketch): Foreign[] {
  if (isOwn(sketch)) return [];
  const { kind, hasEscaped, parts, names } = sketch;
  if (hasEscaped || (kind !== 'tuple' && kind !== 'record')) return [{ access, sketch }];
  return parts.flatMap((part, at) =>
    foreignParts(`${access}[${kind === 'tuple' ? at : quoted(names[at])}]`, part),
  );
}

/** `copier` is a variable of the loop's, which gets a function that suits the first object met. */
function copying(value: string, copier: string): string {
  return `(${copier} ??= copierFor(${value}))(${value})`;
}

/** An expression for a value that nothing else holds: a copy, unless the sketch shows that it is one. */
export function isolated(value: string, sketch: Sketch, copier: string): string {
  need(sketch);
  const foreign = foreignParts(value, sketch);
  if (foreign.length === 0) return value;
  return `(${foreign.map(({ access }) => isAnObject(access)).join(' || ')} ? ${copying(value, copier)} : ${value})`;
}

/** The same for a value that is not used afterwards, so that one part can be replaced by its copy. */
export function isolatedInPlace(value: string, sketch: Sketch, copier: string): string {
  need(sketch);
  const [only, ...others] = foreignParts(value, sketch);
  const isApart =
    only &&
    only.access !== value &&
    others.length === 0 &&
    (only.sketch.hasEscaped || only.sketch.parts.length === 0);
  if (!isApart) return isolated(value, sketch, copier);
  const { access } = only;
  return `(${isAnObject(access)} && (${access} = ${copying(access, copier)}), ${value})`;
}
