/** A new file that is written on Node's I/O threads, while this one gets on with the next bytes. */
import { closeSync, openSync, readSync, write, writeSync } from 'node:fs';
import { releaseBuffer } from './spare-buffers.js';

export interface Appender {
  /**
   * Returns their position. The bytes must not change afterwards; borrowed ones are released once written.
   * A failure may surface only in a later call.
   */
  append(bytes: Uint8Array): number;
  /** Fills `target` with bytes that were appended in one piece. */
  read(position: number, target: Uint8Array): void;
  /** Waits for the writes, and fails if one did. */
  close(): Promise<void>;
}

/** Below this size, writing directly is faster than passing the bytes to a thread. */
const LEAST_BYTES = 1 << 16;
/** With this many writes under way the caller writes synchronously, which applies backpressure and bounds the memory. */
const MOST_WRITES = 3;

/** On a full disk the first write is partial, and only the next one reports the error. */
export function writeAllAt(fd: number, bytes: Uint8Array, position: number): void {
  for (let done = 0; done < bytes.length;)
    done += writeSync(fd, bytes, done, bytes.length - done, position + done);
}

export function createAppender(path: string, mode?: number): Appender {
  const fd = openSync(path, 'wx+', mode);
  const underWay = new Map<number, { bytes: Uint8Array; done: Promise<void> }>();
  let size = 0;
  let failure: unknown;

  async function writeLater(bytes: Uint8Array, position: number): Promise<void> {
    try {
      const count = await new Promise<number>((resolve, reject) =>
        write(fd, bytes, 0, bytes.length, position, (error, written) =>
          error ? reject(error) : resolve(written),
        ),
      );
      writeAllAt(fd, bytes.subarray(count), position + count);
    } catch (error) {
      failure ??= error;
    }
    underWay.delete(position);
    releaseBuffer(bytes);
  }

  return {
    append(bytes) {
      if (failure) throw failure;
      const position = size;
      size += bytes.length;
      if (bytes.length < LEAST_BYTES || underWay.size >= MOST_WRITES) {
        writeAllAt(fd, bytes, position);
        releaseBuffer(bytes);
      } else underWay.set(position, { bytes, done: writeLater(bytes, position) });
      return position;
    },
    read(position, target) {
      if (failure) throw failure;
      for (const [start, { bytes }] of underWay) {
        if (position >= start && position < start + bytes.length)
          return target.set(bytes.subarray(position - start, position - start + target.length));
      }
      if (readSync(fd, target, 0, target.length, position) !== target.length)
        throw new Error(`${path} was truncated`);
    },
    async close() {
      await Promise.all([...underWay.values()].map(({ done }) => done));
      closeSync(fd);
      if (failure) throw failure;
    },
  };
}
