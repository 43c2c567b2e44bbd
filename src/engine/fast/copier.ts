import { copy, duplicator } from '../../values/copy.ts';
import { compile } from './compile.ts';
import { shapeOf, signatureOf } from './shape.ts';
import { building, cellCountOf, helpersFor, takingApart } from './shape-code.ts';

type Copier<Result> = (value: unknown) => Result;

/** A copy function that is fast for values shaped like the sample, and right for all others. */
export function copierFor(sample: unknown): Copier<unknown> {
  return generated(sample, '', copy);
}

/** The same for `duplicator`. */
export function duplicatorFor(sample: unknown): Copier<() => unknown> {
  return generated(sample, '() => ', duplicator);
}

function generated<Result>(
  sample: unknown,
  prefix: string,
  general: Copier<Result>,
): Copier<Result> {
  const shape = shapeOf(sample);
  if (!shape) return general;
  const code = (): string => {
    const cell = (number: number): string => `c${number}`;
    const { preamble, expression } = building(shape, cell);
    const cells = Array.from({ length: cellCountOf(shape) + 1 }, (_, at) => cell(at));
    return `${preamble} return (row) => {
      misfit: { let ${cells}; ${takingApart(shape, cell)} return ${prefix}(${expression}); }
      return general(row);
    }`;
  };
  return compile(`copy ${prefix}${signatureOf(shape)}`, code, { ...helpersFor(shape), general });
}
