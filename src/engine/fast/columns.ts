import { keepSpecimen } from '../../support/specimens.ts';
import { compile } from './compile.ts';
import { type Shape, shapeOf, signatureOf } from './shape.ts';
import { building, cellCountOf, helpersFor, takingApart } from './shape-code.ts';

// Rows of one shape are stored as a column for each primitive. That is a copy which the garbage
// collector need not trace, and from which fresh rows are made as fast as literals.

export const cellInColumn = (number: number): string => `c${number}[at]`;

/** Declares a variable for each of the `columns`. */
export function namingColumns(shape: Shape): string {
  return Array.from(
    { length: cellCountOf(shape) },
    (_, at) => `const c${at} = columns[${at}];`,
  ).join(' ');
}

interface Code {
  allocate(length: number): unknown[][];
  /** Stores rows from position `at` on, up to the first that does not fit, and gives how many. */
  fill(
    columns: unknown[][],
    at: number,
    rows: readonly unknown[],
    start: number,
    end: number,
  ): number;
  build(columns: unknown[][], start: number, end: number): unknown[];
}

function codeFor(shape: Shape): Code {
  const code = (): string => {
    const { preamble, expression } = building(shape, cellInColumn);
    return `${preamble} return {
      allocate: (length) => [${Array.from({ length: cellCountOf(shape) }, () => 'new Array(length)')}],
      fill(columns, at, rows, start, end) {
        ${namingColumns(shape)}
        let next = start;
        misfit: for (; next < end; next++, at++) { const row = rows[next]; ${takingApart(shape, cellInColumn)} }
        return next - start;
      },
      build(columns, start, end) {
        ${namingColumns(shape)}
        const rows = new Array(end - start);
        for (let at = start; at < end; at++) rows[at - start] = ${expression};
        return rows;
      },
    }`;
  };
  return compile(`columns ${signatureOf(shape)}`, code, helpersFor(shape));
}

export class Columns {
  readonly shape: Shape;
  readonly capacity: number;
  readonly columns: unknown[][];
  length = 0;
  readonly #code: Code;

  constructor(shape: Shape, capacity: number, code = codeFor(shape)) {
    this.shape = shape;
    this.capacity = capacity;
    this.#code = code;
    this.columns = this.#code.allocate(capacity);
  }

  /** Takes rows from `start` on, for as long as they fit and there is room. Gives how many. */
  fill(rows: readonly unknown[], start: number): number {
    const end = Math.min(rows.length, start + this.capacity - this.length);
    const count = this.#code.fill(this.columns, this.length, rows, start, end);
    this.length += count;
    return count;
  }

  trim(): void {
    for (const column of this.columns) column.length = this.length;
  }

  rows(start: number, end: number): unknown[] {
    return this.#code.build(this.columns, start, end);
  }
}

/** Rows that are still in their columns. A generated loop makes only the parts of them that it needs. */
export class ColumnRange {
  readonly stored: Columns;
  readonly start: number;
  readonly end: number;

  constructor(stored: Columns, start: number, end: number) {
    this.stored = stored;
    this.start = start;
    this.end = end;
  }

  toArray(): unknown[] {
    return this.stored.rows(this.start, this.end);
  }
}

const NO_CODE: Code = { allocate: () => [], fill: () => 0, build: () => [] };
keepSpecimen(new ColumnRange(new Columns(shapeOf(0) as Shape, 0, NO_CODE), 0, 0));
