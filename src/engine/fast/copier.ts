import { copy } from '../../values/copy.ts';
import { compile } from './compile.ts';
import { shapeOf, signatureOf } from './shape.ts';
import { building, cellCountOf, helpersFor, takingApart } from './shape-code.ts';

/** A copy function that is fast for values shaped like the sample, and right for all others. */
export function copierFor(sample: unknown): (value: unknown) => unknown {
  const shape = shapeOf(sample);
  if (!shape) return copy;
  const code = (): string => {
    const cell = (number: number): string => `c${number}`;
    const { preamble, expression } = building(shape, cell);
    const cells = Array.from({ length: cellCountOf(shape) + 1 }, (_, at) => cell(at));
    return `${preamble} return (row) => {
      misfit: { let ${cells}; ${takingApart(shape, cell)} return ${expression}; }
      return copy(row);
    }`;
  };
  return compile(`copy ${signatureOf(shape)}`, code, { ...helpersFor(shape), copy });
}
