/** V8 does not move arrays of this size when it collects garbage. */
export const LARGEST_CHUNK = 32_768;

/**
 * A list that generated code appends to. It grows in chunks, since an array that grows by `push`
 * copies itself again and again.
 */
class Spool {
  readonly #name: string;
  readonly #type: string;

  constructor(name: string, type: 'Array' | 'Int32Array') {
    this.#type = type;
    this.#name = name;
  }

  /** The fields that a sink's state needs. */
  state(): Record<string, unknown> {
    const name = this.#name;
    return {
      [name]: [],
      [`${name}Chunk$`]: this.#type === 'Array' ? [] : new Int32Array(),
      [`${name}Used$`]: 0,
    };
  }

  append(expression: string): string {
    const [chunks, chunk, used] = [this.#name, `${this.#name}Chunk$`, `${this.#name}Used$`];
    return `{ const item = ${expression};
      if (${used} === ${chunk}.length) { ${chunks}.push(${chunk} = new ${this.#type}(Math.min(${LARGEST_CHUNK}, 8 * ${used} + 32))); ${used} = 0; }
      ${chunk}[${used}++] = item; }`;
  }

  /** What was appended, once the loop has ended. */
  chunksIn<Chunk extends unknown[] | Int32Array = unknown[]>(
    state: Record<string, unknown>,
  ): Chunk[] {
    const chunks = state[this.#name] as Chunk[];
    return chunks.map((chunk, at) =>
      at < chunks.length - 1
        ? chunk
        : (chunk.slice(0, state[`${this.#name}Used$`] as number) as Chunk),
    );
  }
}

export const VALUES = new Spool('values', 'Array');
export const KEYS = new Spool('keys', 'Array');
export const NUMBERS = new Spool('numbers', 'Int32Array');
