import { readSync, writeSync } from 'node:fs';
import { pause } from './pause.ts';

/** Runs a read or write again while the pipe is not ready or a signal interrupts it. */
function patiently(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code !== 'EAGAIN' && code !== 'EINTR') throw error;
      pause(1);
    }
  }
}

export function writeAll(pipe: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length; ) done += patiently(() => writeSync(pipe, bytes, done));
}

/** Exactly `length` bytes, or nothing if the other end closes first. */
export function readExactly(pipe: number, length: number): Buffer | undefined {
  const bytes = Buffer.allocUnsafe(length);
  for (let done = 0; done < length; ) {
    const count = patiently(() => readSync(pipe, bytes, done, length - done, null));
    if (count === 0) return undefined;
    done += count;
  }
  return bytes;
}
