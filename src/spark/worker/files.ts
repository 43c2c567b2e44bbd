import type { Cursor } from '../../engine/operations/guards.ts';
import { Conventions, type Evidence } from '../../io/cells/convention.ts';
import { fileInMemory, type InputFile } from '../../io/files/input-file.ts';
import { batchesOfSplit } from '../../io/read.ts';
import { hasRows, type RowSpec, survey } from '../../io/rows.ts';
import { binaryFormatOf, unknownBinary } from '../../io/text/binary.ts';
import { markedEncoding } from '../../io/text/decode.ts';
import { wholeOf } from '../../io/text/lines.ts';
import type { Input } from '../work.ts';
import type { TaskContext } from './task-context.ts';

type FileInput = Input & { from: 'lines' | 'files' | 'survey' };

export function* textLines({ frames }: TaskContext, cursor: Cursor): Iterable<string> {
  let isStart = true;
  for (const { payload } of frames) {
    const text = payload.toString();
    const isSuspect = text.includes('\ufffd');
    const binary = isSuspect && isStart && (binaryFormatOf(payload) ?? unknownBinary(payload));
    if (binary) throw new Error(binary);
    if (isStart && text.includes('\0') && markedEncoding(payload)?.startsWith('utf-16'))
      throw new Error(
        "the text looks like UTF-16. Pass its encoding, such as { encoding: 'utf-16le' }.",
      );
    isStart = false;
    for (const line of text.split('\n')) {
      if (isSuspect && line.includes('\ufffd')) {
        cursor.row = line;
        throw new Error(
          "the text is not valid UTF-8, or holds U+FFFD. Pass its encoding, such as { encoding: 'windows-1252' } or 'utf-8'.",
        );
      }
      yield line;
    }
  }
}

/** Frames come in twos: a file's name, then its bytes. */
function* filesIn({ notes }: FileInput, { frames }: TaskContext): Iterable<InputFile> {
  let name: string | undefined;
  for (const { payload } of frames) {
    if (name === undefined) {
      name = payload.toString();
      continue;
    }
    const note = notes[name.slice(0, name.lastIndexOf('/'))] ?? {};
    yield { ...fileInMemory(name, payload), note: () => note };
    name = undefined;
  }
}

export function* fileRows(input: FileInput, task: TaskContext): Iterable<unknown> {
  const { spec, evidence = [] } = input;
  const conventions = hasRows(spec) ? new Conventions(spec.options).learn(evidence) : undefined;
  for (const file of filesIn(input, task))
    for (const batch of batchesOfSplit(spec, wholeOf(file), conventions)) yield* batch;
}

/** Tasks cannot tell each other of a late cell that contradicts them, so this reads every row. */
export function evidenceIn(input: FileInput, task: TaskContext): Evidence {
  const spec = input.spec as RowSpec;
  const conventions = new Conventions(spec.options);
  for (const file of filesIn(input, task)) survey(spec, file, conventions, 'all');
  return conventions.evidence();
}
