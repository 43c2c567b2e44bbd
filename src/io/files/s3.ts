import { codecOf } from '../compression/codecs.ts';
import { CHUNK_BYTES, type InputFile } from './input-file.ts';
import { expandBraces, selectNames } from './patterns.ts';
import { callS3, type S3Reply } from './s3-client.ts';

const ADDRESS = /^(s3[an]?:\/\/([^/]*))\/?(.*)$/s;
const LARGEST_REQUEST = 8 * 2 ** 20;

type Entry = NonNullable<S3Reply['Contents']>[number];

export function isS3(path: string): boolean {
  return ADDRESS.test(path);
}

export function listS3(address: string): InputFile[] {
  if (ADDRESS.exec(address)?.[2].includes('@')) {
    throw new Error(
      'An S3 address must not hold credentials. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.',
    );
  }
  const files = expandBraces(address).flatMap((pattern) => {
    const [, root, Bucket, key] = ADDRESS.exec(pattern) as RegExpExecArray;
    const entries = new Map<string, Entry>();
    let ContinuationToken: string | undefined;
    do {
      const page = callS3(address, 'ListObjectsV2Command', {
        Bucket,
        Prefix: key.replace(/[*?[].*/s, ''),
        ContinuationToken,
      });
      for (const entry of page.Contents ?? []) entries.set(`${root}/${entry.Key}`, entry);
      // Keys come in order, so an object with the very name is on the first page.
      ContinuationToken =
        entries.has(pattern) && !key.endsWith('/') ? undefined : page.NextContinuationToken;
    } while (ContinuationToken);
    return selectNames([...entries.keys()], pattern).map((name) =>
      s3File(name, Bucket, entries.get(name) as Entry),
    );
  });
  if (files.length === 0) throw new Error(`No object matches ${address}.`);
  return files;
}

function s3File(name: string, Bucket: string, { Key, Size, ETag }: Entry): InputFile {
  return {
    name,
    size: Size,
    codec: codecOf(name),
    // Requests start small, so that first() is quick, and grow, so that a full read is.
    *chunks(start, end) {
      const last = Math.min(end, Size);
      for (
        let at = start, length = CHUNK_BYTES;
        at < last;
        length = Math.min(4 * length, LARGEST_REQUEST)
      ) {
        const Range = `bytes=${at}-${Math.min(at + length, last) - 1}`;
        const { bytes } = callS3(name, 'GetObjectCommand', { Bucket, Key, Range, IfMatch: ETag });
        if (!bytes?.length) throw new Error(`${name} was cut short while it was being read.`);
        for (let offset = 0; offset < bytes.length; offset += CHUNK_BYTES) {
          yield Buffer.from(bytes.buffer, offset, Math.min(CHUNK_BYTES, bytes.length - offset));
        }
        at += bytes.length;
      }
    },
  };
}
