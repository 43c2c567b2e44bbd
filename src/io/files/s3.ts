import { pause } from '../../support/pause.ts';
import { codecOf } from '../compression/codecs.ts';
import { saveFoldersOf } from '../folders/names.ts';
import { LONGEST_NOTE, parseNote, type SaveNote } from '../save/note.ts';
import { CHUNK_BYTES, type InputFile } from './input-file.ts';
import { NoMatch } from './path-list.ts';
import { braceReadings, type Selected, selectNames } from './patterns.ts';
import { callS3, S3Error, type S3Reply } from './s3-client.ts';

const ADDRESS = /^(s3[an]?:\/\/([^/]*))\/?(.*)$/s;
const LARGEST_REQUEST = 8 * 2 ** 20;
const TRIES_WITHOUT_PROGRESS = 4;

type Entry = NonNullable<S3Reply['Contents']>[number];

export function isS3(path: string): boolean {
  return ADDRESS.test(path);
}

/** Finds one object with no more than the right to read it. */
function entryOf(address: string, Bucket: string, Key: string): Entry | undefined {
  try {
    const { ContentRange, ETag, bytes } = callS3(address, 'GetObjectCommand', {
      Bucket,
      Key,
      Range: 'bytes=0-0',
    });
    return { Key, ETag, Size: Number(ContentRange?.split('/')[1] ?? bytes?.length) };
  } catch (error) {
    const { status } = error as S3Error;
    if (status === 416) return { Key, Size: 0 };
    if (status === 403 || status === 404) return undefined;
    throw error;
  }
}

/** The objects that a pattern may match, by address. */
function entriesFor(pattern: string): Map<string, Entry> {
  const [, root, Bucket, key] = ADDRESS.exec(pattern) as RegExpExecArray;
  const entries = new Map<string, Entry>();
  const Prefix = key.replace(/[*?[].*/s, '');
  let ContinuationToken: string | undefined;
  try {
    do {
      const page = callS3(pattern, 'ListObjectsV2Command', { Bucket, Prefix, ContinuationToken });
      for (const entry of page.Contents ?? []) entries.set(`${root}/${entry.Key}`, entry);
      ContinuationToken =
        entries.has(pattern) && !key.endsWith('/') ? undefined : page.NextContinuationToken;
    } while (ContinuationToken);
  } catch (error) {
    if (!(error instanceof S3Error) || error.status !== 403) throw error;
    const entry = key === '' || key.endsWith('/') ? undefined : entryOf(pattern, Bucket, key);
    if (!entry) throw error;
    entries.set(pattern, entry);
  }
  return entries;
}

/** The files that a pattern without braces names, or nothing if it names no object or folder. */
function match(pattern: string, descends: boolean): InputFile[] | undefined {
  const [, , Bucket] = ADDRESS.exec(pattern) as RegExpExecArray;
  const entries = entriesFor(pattern);
  const notes = new Map<string, SaveNote | undefined>();
  const readNote = (address: string): SaveNote | undefined => {
    const [, , , key] = ADDRESS.exec(address) as RegExpExecArray;
    // A glob or an exact key does not list the marker.
    const marker = entries.get(address) ?? entryOf(address, Bucket, key);
    if (!marker || marker.Size > LONGEST_NOTE) return marker && {};
    return parseNote(
      Buffer.concat([...chunksOf(address, Bucket, marker, 0, marker.Size)]).toString(),
    );
  };
  const noteBeside = (name: string): SaveNote => {
    for (const folder of saveFoldersOf(name)) {
      if (!notes.has(folder)) notes.set(folder, readNote(`${folder}/_SUCCESS`));
      if (notes.get(folder)) return notes.get(folder) as SaveNote;
    }
    return {};
  };
  const isExact = entries.has(pattern) && !pattern.endsWith('/');
  const selected = isExact
    ? [{ name: pattern }]
    : selectNames([...entries.keys()], pattern, descends);
  return selected?.map(({ name, folders }: Selected) => {
    const entry = entries.get(name) as Entry;
    return {
      name,
      folders,
      size: entry.Size,
      codec: codecOf(name),
      note: () => noteBeside(name),
      chunks: (start, end) => chunksOf(name, Bucket, entry, start, end),
    };
  });
}

export function listS3(address: string, descends = false): InputFile[] {
  if (ADDRESS.exec(address)?.[2].includes('@')) {
    throw new Error(
      'An S3 address must not hold credentials. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.',
    );
  }
  let denial: unknown;
  for (const patterns of braceReadings(address)) {
    // No bucket has a brace in its name.
    if (patterns.some((pattern) => ADDRESS.exec(pattern)?.[2].includes('{'))) continue;
    try {
      const found = patterns
        .map((pattern) => match(pattern, descends))
        .filter((files) => files !== undefined);
      if (found.length > 0) return found.flat();
      denial = undefined;
    } catch (error) {
      if (!(error instanceof S3Error) || error.status !== 403) throw error;
      denial = error;
    }
  }
  throw denial ?? new NoMatch(`No object matches ${address}.`);
}

/** Requests start small, so that first() is quick, and grow, so that a full read is. */
function* chunksOf(
  name: string,
  Bucket: string,
  { Key, Size, ETag }: Entry,
  start: number,
  end: number,
): Iterable<Buffer> {
  const last = Math.min(end, Size);
  let fruitless = 0;
  for (
    let at = start, length = CHUNK_BYTES;
    at < last;
    length = Math.min(4 * length, LARGEST_REQUEST)
  ) {
    const Range = `bytes=${at}-${Math.min(at + length, last) - 1}`;
    // The tag makes sure that all pieces are of one version.
    const reply = callS3(name, 'GetObjectCommand', { Bucket, Key, Range, IfMatch: ETag });
    const from = Number(/^bytes (\d+)-/.exec(reply.ContentRange ?? '')?.[1] ?? 0);
    const bytes = from <= at ? reply.bytes?.subarray(at - from, last - from) : undefined;
    if (!bytes?.length) {
      if (++fruitless === TRIES_WITHOUT_PROGRESS)
        throw new Error(
          `${name} was cut short at byte ${at} of ${Size}, ${fruitless} times over. ${reply.dropped ?? ''}`.trim(),
        );
      pause(50 * 2 ** fruitless);
      continue;
    }
    fruitless = 0;
    for (let offset = 0; offset < bytes.length; offset += CHUNK_BYTES)
      yield Buffer.from(
        bytes.buffer,
        bytes.byteOffset + offset,
        Math.min(CHUNK_BYTES, bytes.length - offset),
      );
    at += bytes.length;
  }
}
