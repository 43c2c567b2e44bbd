import type { Channel } from '../frames.ts';
import type { RemoteFailure } from '../work.ts';

/** A task failed. The job that asked knows which stage the id stands for. */
export class RemoteTaskFailed extends Error {
  readonly failure: RemoteFailure;

  constructor(failure: RemoteFailure) {
    super('A task failed on Spark.');
    this.failure = failure;
  }
}

/** Calls the `do_` methods of bridge/rddkit_driver.py, and waits for the answer. */
export class Bridge {
  readonly #channel: Channel;
  #ids = 0;

  constructor(channel: Channel) {
    this.#channel = channel;
  }

  call<Value>(
    method: string,
    args: object = {},
    blocks: readonly string[] = [],
  ): { value: Value; blocks: Buffer[] } {
    this.#channel.send(blocks.length, 0, JSON.stringify({ do: method, ...args }));
    for (const block of blocks) this.#channel.send(0, 0, block);
    const { first: count, payload } = this.#channel.receive();
    const { value, error, failure } = JSON.parse(payload.toString());
    if (failure) throw new RemoteTaskFailed(JSON.parse(Buffer.from(failure, 'base64').toString()));
    if (error !== undefined) throw new Error(`Spark failed: ${error}`);
    return { value, blocks: Array.from({ length: count }, () => this.#channel.receive().payload) };
  }

  /** A number for an RDD or a blob that is about to be made. */
  nextId(): number {
    return this.#ids++;
  }
}
