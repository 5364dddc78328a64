/** Output that is whole or absent: written beside its target, then renamed. */
import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { Failure, codeOf } from '../errors.js';
import { createAppender } from './appender.js';
import { compressionOfPath } from './compression.js';
import { readDescriptor, writeDescriptor } from './descriptor.js';
import { yieldToEventLoop, makePrivateFolder, removePrivateFolder, scratchPath } from './scratch.js';
import { explainSystemError } from './system-error.js';

/** Makes a file at the path given, for formats that seek (HDF5, SQLite, WAV). */
export type FileMaker = (path: string) => Promise<void>;

/** What a writer gives: pieces in order, which it must not change afterwards, or a way to make the file. */
export type Content = AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string> | FileMaker;

const FLUSH_EVERY_MS = 250;

let stdoutEnding: 'untouched' | 'newline' | 'mid-line' = 'untouched';

export function stdoutState(): typeof stdoutEnding {
  return stdoutEnding;
}

export function isStdout(target: string | undefined): target is undefined | '-' | '/dev/stdout' {
  return target === undefined || target === '-' || target === '/dev/stdout';
}

async function* bytesOf(content: Content): AsyncGenerator<Uint8Array> {
  if (typeof content !== 'function') {
    for await (const piece of content) yield typeof piece === 'string' ? Buffer.from(piece) : piece;
    return;
  }
  const path = scratchPath();
  await content(path);
  const fd = fs.openSync(path, 'r');
  try {
    yield* readDescriptor(fd);
  } finally {
    fs.closeSync(fd);
    fs.rmSync(path);
  }
}

async function pour(pieces: AsyncIterable<Uint8Array>, fd: number): Promise<void> {
  for await (const piece of pieces) {
    if (piece.length === 0) continue;
    if (fd === 1) stdoutEnding = piece.at(-1) === 10 ? 'newline' : 'mid-line';
    await writeDescriptor(fd, piece);
  }
}

async function pourIntoSpecial(pieces: AsyncIterable<Uint8Array>, path: string): Promise<void> {
  const fd = fs.openSync(path, 'a');
  try {
    await pour(pieces, fd);
  } finally {
    fs.closeSync(fd);
  }
}

async function pourIntoDraft(pieces: AsyncIterable<Uint8Array>, path: string): Promise<void> {
  const file = createAppender(path);
  try {
    for await (const piece of pieces) {
      file.append(piece);
      await yieldToEventLoop();
    }
  } finally {
    await file.close();
  }
}

/** Makes a file and sends it to the disk. That starts while it is being made, so that little is left to wait for. */
async function makeDurably(path: string, make: FileMaker): Promise<void> {
  let flushing: Promise<void> | undefined;
  async function flush(): Promise<void> {
    const file = await fs.promises.open(path, 'r');
    await file.datasync().finally(() => file.close());
    // A failure stays, since the system reports it only once.
    flushing = undefined;
  }
  const timer = setInterval(() => {
    if (fs.existsSync(path)) (flushing ??= flush()).catch(() => undefined);
  }, FLUSH_EVERY_MS).unref();
  await make(path).finally(() => clearInterval(timer));
  await flushing;
  const fd = fs.openSync(path, 'r');
  fs.fsyncSync(fd);
  fs.closeSync(fd);
}

/** Where a chain of links ends, even if nothing is there yet. */
function followLinks(path: string): string {
  for (let hops = 0; hops < 40; hops++) {
    if (!fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) break;
    path = resolve(fs.realpathSync(dirname(path)), fs.readlinkSync(path));
  }
  return path;
}

async function replaceFile(path: string, make: FileMaker, checkJustBefore?: () => void): Promise<void> {
  const old = fs.statSync(path, { throwIfNoEntry: false });
  if (old) fs.accessSync(path, fs.constants.W_OK);
  const folder = makePrivateFolder(dirname(path));
  try {
    const draft = join(folder, basename(path));
    await makeDurably(draft, make);
    if (old) fs.chmodSync(draft, old.mode);
    // A signal that came during the work ends the job here, with the old content in place.
    await yieldToEventLoop();
    checkJustBefore?.();
    fs.renameSync(draft, path);
  } finally {
    removePrivateFolder(folder);
  }
}

function encoded(content: Content, target: string): AsyncIterable<Uint8Array> {
  return compressionOfPath(target)?.compress(bytesOf(content)) ?? bytesOf(content);
}

function makerOf(content: Content, target: string): FileMaker {
  if (typeof content === 'function' && !compressionOfPath(target)) return content;
  return (draft) => pourIntoDraft(encoded(content, target), draft);
}

/** Writes to stdout (no target, or `-`), a device, a FIFO or a file, compressed as the suffix says. */
export async function writeTarget(target: string | undefined, content: Content): Promise<void> {
  try {
    if (isStdout(target)) return await pour(bytesOf(content), 1);
    const isDescriptor = /^\/(dev\/(fd\/\d+|stderr)|proc\/self\/fd\/\d+)$/.test(target);
    const isSpecial = isDescriptor || fs.statSync(target, { throwIfNoEntry: false })?.isFile() === false;
    if (isSpecial) return await pourIntoSpecial(encoded(content, target), target);
    await replaceFile(followLinks(target), makerOf(content, target));
  } catch (error) {
    throw explainSystemError(error, isStdout(target) ? 'stdout' : target);
  }
}

function stampOf(path: string): string {
  const status = fs.statSync(path, { throwIfNoEntry: false, bigint: true });
  return status ? `${status.ino} ${status.size} ${status.mtimeNs}` : 'absent';
}

/** Holds a lock, made of a folder because that is atomic on network file systems too, for the instant of a rename. */
function takeLock(lock: string): void {
  for (let tries = 0; ; tries++) {
    try {
      return fs.mkdirSync(lock);
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error;
      // After two seconds its owner must have been killed, and the lock is ours.
      if (tries === 200) return;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    }
  }
}

/**
 * Replaces a file by content that is made from it, as appending does. `revise` is told whether the file exists.
 * If another job changed it meanwhile, this one fails rather than undo that job's work.
 */
export async function updateTarget(
  target: string,
  revise: (exists: boolean) => Content | Promise<Content>,
): Promise<void> {
  let lock: string | undefined;
  try {
    const path = followLinks(target);
    if (fs.statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
      throw new Failure('only an ordinary file can be added to', target);
    }
    const stamp = stampOf(path);
    await replaceFile(path, makerOf(await revise(stamp !== 'absent'), target), () => {
      const folder = join(dirname(path), `.${basename(path)}.gwkit-lock`);
      takeLock(folder);
      lock = folder;
      if (stampOf(path) !== stamp)
        throw new Failure('another job changed it meanwhile; run this one again', target);
    });
  } catch (error) {
    throw explainSystemError(error, target);
  } finally {
    if (lock !== undefined) fs.rmSync(lock, { recursive: true, force: true });
  }
}
