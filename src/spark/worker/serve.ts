import { dirname } from 'node:path';
import { runAsync } from '../../engine/operations/async.ts';
import { isAsyncStep } from '../../engine/operations/definitions.ts';
import { applyStep } from '../../engine/operations/narrow.ts';
import { SharedValue } from '../../engine/tasks/broadcast.ts';
import { becomeExecutor, type TaskScope } from '../../engine/tasks/scope.ts';
import { blame, describeThrown, failureOf, NO_ROW } from '../../engine/tasks/task-error.ts';
import { formatValue } from '../../values/format.ts';
import { BLOB, type Channel, END, FAILURE, type Frame, NEXT, UPDATES } from '../frames.ts';
import { ReceivedFiles, type SentFiles } from '../shipping/files.ts';
import type { Graph, Ref } from '../shipping/graph.ts';
import type { ModuleScope } from '../shipping/module-scope.ts';
import { RowReferences } from '../shipping/references.ts';
import { Unpacker } from '../shipping/unpack.ts';
import { type RemoteFailure, SAMPLES, type Segment } from '../work.ts';
import { rowsOf } from './inputs.ts';
import { deliver } from './outputs.ts';
import { applyEnvironment, endWithParent, finishRequests } from './process.ts';
import { stageWithId, type TaskContext } from './task-context.ts';

interface Blob {
  readonly graph: Graph;
  readonly files: SentFiles;
  broadcast?: object;
}

interface Request {
  readonly blob: string;
  /** The segment's last stage. */
  readonly stage: number;
  readonly blobs: readonly string[];
  /** Spark's own task. */
  readonly task: { readonly partition: number; readonly attempt: number };
  /** By partition, what `TaskContext` gives in place of that task's. */
  readonly tasks?: readonly (number | null)[];
}

/** Runs tasks one after another, for as long as the Python process that started it lives. */
export class Worker {
  readonly #channel: Channel;
  readonly #scope: ModuleScope;
  readonly #blobs = new Map<string, Blob>();
  /** A broadcast brings its own copies of the driver's classes. These are their ids. */
  readonly #broadcastClasses = new WeakMap<object, number>();
  /** Spark puts added files beside the bundle. */
  readonly #files = new ReceivedFiles(dirname(process.argv[1]));

  constructor(channel: Channel, scope: ModuleScope) {
    this.#channel = channel;
    this.#scope = scope;
  }

  async serve(): Promise<never> {
    endWithParent();
    for (;;) {
      const { first, second: partition, payload } = this.#channel.receive();
      if (first === BLOB) {
        const cut = payload.indexOf('\n');
        this.#blobs.set(
          payload.toString('utf8', 0, cut),
          JSON.parse(payload.toString('utf8', cut + 1)),
        );
        continue;
      }
      const request = JSON.parse(payload.toString()) as Request;
      for (const name of this.#blobs.keys())
        if (!request.blobs.includes(name)) this.#blobs.delete(name);
      await this.#runTask(request, partition);
    }
  }

  #open(name: string): { root: unknown; classes: unknown[]; unpacker: Unpacker } {
    const { graph } = this.#blobs.get(name) as Blob;
    const unpacker = new Unpacker(graph, this.#scope, (blob) => {
      const known = this.#blobs.get(blob) as Blob;
      known.broadcast ??= this.#broadcastIn(blob);
      return known.broadcast;
    });
    unpacker.prepare();
    return {
      root: unpacker.get(graph.roots[0]),
      classes: graph.classes.map((ref: Ref) => unpacker.get(ref)),
      unpacker,
    };
  }

  #broadcastIn(blob: string): SharedValue<unknown> {
    const { root, classes } = this.#open(blob);
    for (const [id, prototype] of classes.entries())
      this.#broadcastClasses.set(prototype as object, id);
    return new SharedValue(root);
  }

  *#frames(skipsSamples: boolean): Iterable<Frame> {
    for (;;) {
      this.#channel.send(NEXT, 0);
      const frame = this.#channel.receive();
      if (frame.first === END) return;
      if (!skipsSamples || frame.second !== SAMPLES) yield frame;
    }
  }

  async #runTask(
    { blob, stage: lastStage, task, tasks }: Request,
    partition: number,
  ): Promise<void> {
    let codec = new RowReferences(this.#scope, []);
    try {
      const { graph, files } = this.#blobs.get(blob) as Blob;
      const scope: TaskScope = {
        partition: tasks?.[partition] ?? task.partition,
        attempt: task.attempt,
        broadcasts: new Map(),
        files: this.#files.with(files),
      };
      applyEnvironment(graph.environment);
      const { root, classes, unpacker } = this.#open(blob);
      const segment = root as Segment;
      codec = new RowReferences(this.#scope, classes, this.#broadcastClasses);
      becomeExecutor(scope);
      const emit = this.#channel.send.bind(this.#channel);
      await runSegment(segment, {
        partition,
        codec,
        emit,
        frames: this.#frames(segment.output.to === 'ranges'),
      });
      await finishRequests();
      const updates = [...(scope.updates ?? [])].map(([accumulator, { value }]) => [
        unpacker.accumulatorIds.get(accumulator),
        value,
      ]);
      if (updates.length > 0) this.#channel.send(UPDATES, 0, codec.encode(updates));
      this.#channel.send(END, 0);
    } catch (error) {
      const { stage, row, cause } = failureOf(
        blame(stageWithId(lastStage), partition, NO_ROW, error),
      );
      const failure: RemoteFailure = {
        stage: (stage as ReturnType<typeof stageWithId>).id,
        partition,
        row: row === NO_ROW ? '[]' : encodedOr(codec, row, formatValue(row)),
        cause: encodedOr(codec, cause, describeThrown(cause)),
      };
      this.#channel.send(FAILURE, 0, JSON.stringify(failure));
    }
  }
}

/** A failure travels inside a Java exception, so what is very large goes as its description. */
function encodedOr(codec: RowReferences, value: unknown, description: string): string {
  try {
    const text = codec.encode([value]);
    if (text.length < 100_000) return text;
  } catch {
    // It cannot be sent.
  }
  return JSON.stringify([description]);
}

async function runSegment({ input, steps, output }: Segment, task: TaskContext): Promise<void> {
  const { partition } = task;
  let rows = rowsOf(input, task);
  for (const { stage, step, partitionCount, offsets } of steps) {
    const fail = (row: unknown, cause: unknown): Error =>
      blame(stageWithId(stage), partition, row, cause);
    rows = isAsyncStep(step)
      ? await runAsync(step, rows, fail)
      : applyStep(step, rows, {
          partition,
          partitionCount,
          offset: offsets?.[partition] ?? 0,
          blame: fail,
        });
  }
  await deliver(output, rows, task);
}
