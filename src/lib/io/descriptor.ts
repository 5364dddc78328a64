/** Bytes to and from an open file descriptor. */
import { fstatSync, readSync, statSync, writeSync } from 'node:fs';
import { codeOf } from '../errors.js';
import { writerFailure } from './pipe-marks.js';
import { pause, yieldToEventLoop } from './scratch.js';

export type Chunks = AsyncIterable<Buffer>;

export const CHUNK_BYTES = 1 << 20;

/** Files are read directly. Pipes go through the event loop, so that signals are handled while a pipe is idle. */
export async function* readDescriptor(fd: number): AsyncGenerator<Buffer> {
  const status = fstatSync(fd);
  if (status.isFIFO() || status.isSocket()) {
    const { Socket } = await import('node:net');
    const stream = fd === 0 ? process.stdin : new Socket({ fd, readable: true, writable: false });
    let failure: Error | undefined;
    // The socket closes the descriptor straight after this event.
    stream.once('end', () => (failure = writerFailure(fd)));
    yield* stream;
    if (failure) throw failure;
    return;
  }
  const size = status.size > 0 ? Math.min(CHUNK_BYTES, status.size) : 1 << 16;
  for (;;) {
    const chunk = Buffer.allocUnsafeSlow(size);
    const length = readSync(fd, chunk);
    if (length === 0) return;
    yield chunk.subarray(0, length);
    await yieldToEventLoop();
  }
}

/** Returns when all is written, so a slow reader holds the writer back. */
export async function writeDescriptor(fd: number, bytes: Uint8Array): Promise<void> {
  for (let done = 0; done < bytes.length;) {
    try {
      done += writeSync(fd, bytes, done);
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') throw error;
      await pause(1);
    }
  }
  await yieldToEventLoop();
}

export function isTerminal(fd: 0 | 1 | 2): boolean {
  // Asking the stream is exact but loads Node's networking code; most runs are settled by the file type.
  const status = fstatSync(fd);
  if (!status.isCharacterDevice() || status.rdev === statSync('/dev/null').rdev) return false;
  return (fd === 0 ? process.stdin : fd === 1 ? process.stdout : process.stderr).isTTY === true;
}
