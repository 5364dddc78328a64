import { closeSync, fstatSync, openSync, statSync } from 'node:fs';
import { UsageError, locate } from '../errors.js';
import { concatenate, peek } from './chunks.js';
import { compressionOfContent, decompress } from './compression.js';
import { type Chunks, readDescriptor, writeDescriptor } from './descriptor.js';
import { claimScratchSpace, scratchPath } from './scratch.js';
import { explainSystemError } from './system-error.js';
import { type LineBlock, decodeText, lineBlocks } from './text.js';

/** One input, decompressed. Its content can be taken once, in one of these ways. */
export interface Source {
  /** For messages: the path, or `stdin`. */
  readonly name: string;
  /** The first bytes: at least 16 or a line, unless the input is shorter. */
  readonly head: Buffer;
  /** The file that holds just these bytes: none for a pipe or a compressed file. */
  readonly seekablePath?: string;
  chunks(): Chunks;
  /** As UTF-8, whatever it was saved as. */
  text(): Chunks;
  lines(): AsyncIterable<LineBlock>;
  bytes(): Promise<Buffer>;
  /** A path for readers that seek: the file itself, or a scratch copy of a pipe or a compressed file. Repeatable. */
  file(): Promise<string>;
  /** Looks at the start of the text without using it up. */
  peekText(isEnough: (head: Buffer) => boolean): Promise<Buffer>;
  /** The same for binary data. */
  peekBytes(isEnough: (head: Buffer) => boolean): Promise<Buffer>;
  /** Registers a callback for `close`, to release what a reader keeps open between uses. */
  onClose(release: () => void): void;
  /** Releases the input, read or not. */
  close(): Promise<void>;
}

const hasMagic = (head: Buffer): boolean => head.length >= 16 || head.includes(10);

async function spool(chunks: Chunks): Promise<string> {
  const path = scratchPath();
  const fd = openSync(path, 'wx', 0o600);
  try {
    for await (const chunk of chunks) {
      claimScratchSpace(chunk.length);
      await writeDescriptor(fd, chunk);
    }
  } catch (error) {
    throw explainSystemError(error, path);
  } finally {
    closeSync(fd);
  }
  return path;
}

/** A source over any bytes; `seekablePath` is a file that holds just those bytes. */
export async function sourceFromChunks(raw: Chunks, name: string, seekablePath?: string): Promise<Source> {
  const first = await peek(raw, hasMagic);
  let { head, chunks } = first;
  // Twice, because browsers and servers sometimes compress a compressed file.
  for (let layer = 0; layer < 2; layer++) {
    const compression = compressionOfContent(head);
    if (!compression) break;
    ({ head, chunks } = await peek(decompress(chunks, compression, name), hasMagic));
    seekablePath = undefined;
  }
  let decoded: Chunks | undefined;
  const text = (): Chunks => (decoded ??= decodeText(chunks, name));
  const releases: (() => void)[] = [];
  return {
    name,
    head,
    seekablePath,
    text,
    chunks: () => decoded ?? chunks,
    lines: () => lineBlocks(text(), name),
    bytes: () => concatenate(decoded ?? chunks),
    file: async () => (seekablePath ??= await spool(decoded ?? chunks)),
    async peekText(isEnough) {
      const peeked = await peek(text(), isEnough);
      decoded = peeked.chunks;
      return peeked.head;
    },
    async peekBytes(isEnough) {
      const peeked = await peek(decoded ?? chunks, isEnough);
      if (decoded) decoded = peeked.chunks;
      else chunks = peeked.chunks;
      return peeked.head;
    },
    onClose: (release) => void releases.push(release),
    async close() {
      for (const release of releases.splice(0)) release();
      // Not awaited: a decompressor may still be waiting on a pipe that never sends more data.
      void raw[Symbol.asyncIterator]().return?.();
    },
  };
}

let hasOpenedStdin = false;
/** Scratch copies of pipes, by the path that was named. */
const drained = new Map<string, string>();

const namesStdin = (path: string): boolean => path === '-' || path === '/dev/stdin';

/** Saves the whole of each pipe among the paths, for `openSource` to find later, so that its writer need not wait. */
export async function drainPipes(paths: readonly string[]): Promise<void> {
  for (const path of new Set(paths)) {
    try {
      const status = namesStdin(path) ? fstatSync(0) : statSync(path);
      if (!status.isFIFO() && !status.isSocket()) continue;
      drained.set(path, await spool(readDescriptor(namesStdin(path) ? 0 : openSync(path, 'r'))));
    } catch (error) {
      const name = namesStdin(path) ? 'stdin' : path;
      throw locate(explainSystemError(error, name), name);
    }
  }
}

/** Opens a file, a FIFO, or stdin for `-`. */
export async function openSource(path: string): Promise<Source> {
  const isStdin = namesStdin(path);
  const name = isStdin ? 'stdin' : path;
  // The second reading would be empty, which can look like an answer.
  if (isStdin && hasOpenedStdin)
    throw new UsageError('stdin is used for two inputs; name a file for one of the inputs');
  hasOpenedStdin ||= isStdin;
  async function* read(fd: number, isOurs: boolean): AsyncGenerator<Buffer> {
    try {
      yield* readDescriptor(fd);
    } catch (error) {
      throw locate(explainSystemError(error, name), name);
    } finally {
      if (isOurs) closeSync(fd);
    }
  }
  try {
    const file = drained.get(path) ?? (isStdin ? undefined : path);
    const fd = file === undefined ? 0 : openSync(file, 'r');
    const status = fstatSync(fd);
    // A FIFO's descriptor is closed by the socket that reads it.
    const isOurs = file !== undefined && !status.isFIFO();
    return await sourceFromChunks(read(fd, isOurs), name, isOurs && status.isFile() ? file : undefined);
  } catch (error) {
    throw explainSystemError(error, name);
  }
}
