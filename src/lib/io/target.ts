/** Atomic output: written next to its target, then renamed. */
import {
  accessSync,
  chmodSync,
  closeSync,
  constants,
  existsSync,
  fstatSync,
  fsyncSync,
  lstatSync,
  openSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { Failure } from '../errors.js';
import { createAppender } from './appender.js';
import { compressionOfPath } from './compression.js';
import { readDescriptor, writeDescriptor } from './descriptor.js';
import { markUnfinished } from './pipe-marks.js';
import { yieldToEventLoop, makePrivateFolder, removePrivateFolder, scratchPath } from './scratch.js';
import { releaseBuffer } from './spare-buffers.js';
import { stampOf } from './stamp.js';
import { explainSystemError } from './system-error.js';

/**
 * Asked before the work starts and again just before the rename. It waits until the file at `path` may be replaced,
 * or fails, and returns the files that must go with the old one. `name` is for messages.
 */
export type FileGuard = (path: string, name: string, moment: 'start' | 'end') => Promise<string[]>;

/** Makes a file at the path given, for formats that seek (HDF5, SQLite, WAV). */
export type FileMaker = ((path: string) => Promise<void>) & { guard?: FileGuard };

/** A writer's output: a function that makes the file, or chunks in order. A yielded chunk must not be changed or, if borrowed, reused. */
export type OutputContent = AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string> | FileMaker;

const FLUSH_EVERY_MS = 250;

let stdoutEnding: 'untouched' | 'newline' | 'mid-line' = 'untouched';

export function stdoutState(): typeof stdoutEnding {
  return stdoutEnding;
}

export function isStdout(target: string | undefined): target is undefined | '-' | '/dev/stdout' {
  return target === undefined || target === '-' || target === '/dev/stdout';
}

/** The open descriptor that a target stands for, as `>(...)` does. */
export function descriptorOf(target: string | undefined): number | undefined {
  if (isStdout(target)) return 1;
  if (target === '/dev/stderr') return 2;
  const digits = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(target)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

async function* bytesOf(content: OutputContent): AsyncGenerator<Uint8Array> {
  if (typeof content !== 'function') {
    for await (const piece of content) yield typeof piece === 'string' ? Buffer.from(piece) : piece;
    return;
  }
  const path = scratchPath();
  await content(path);
  const fd = openSync(path, 'r');
  try {
    yield* readDescriptor(fd);
  } finally {
    closeSync(fd);
    rmSync(path);
  }
}

async function pour(pieces: AsyncIterable<Uint8Array>, fd: number, marked?: number): Promise<void> {
  for await (const piece of pieces) {
    if (piece.length === 0) continue;
    if (fd === 1) stdoutEnding = piece.at(-1) === 10 ? 'newline' : 'mid-line';
    if (marked !== undefined) markUnfinished(marked);
    await writeDescriptor(fd, piece);
    releaseBuffer(piece);
  }
}

async function pourIntoSpecial(pieces: AsyncIterable<Uint8Array>, path: string): Promise<void> {
  const fd = openSync(path, 'a');
  try {
    await pour(pieces, fd, descriptorOf(path));
  } finally {
    closeSync(fd);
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
    const file = await (await import('node:fs/promises')).open(path, 'r');
    await file.datasync().finally(() => file.close());
    // A failure stays, since the system reports it only once.
    flushing = undefined;
  }
  const timer = setInterval(() => {
    if (existsSync(path)) (flushing ??= flush()).catch(() => undefined);
  }, FLUSH_EVERY_MS).unref();
  await make(path).finally(() => clearInterval(timer));
  await flushing;
  const fd = openSync(path, 'r');
  fsyncSync(fd);
  closeSync(fd);
}

/** Where a chain of links ends, even if nothing is there yet. */
function followLinks(path: string): string {
  for (let hops = 0; hops < 40; hops++) {
    if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) break;
    path = resolve(realpathSync(dirname(path)), readlinkSync(path));
  }
  return path;
}

async function replaceFile(
  path: string,
  name: string,
  make: FileMaker,
  checkJustBefore?: () => void,
): Promise<void> {
  await make.guard?.(path, name, 'start');
  const old = statSync(path, { throwIfNoEntry: false });
  if (old) accessSync(path, constants.W_OK);
  const folder = makePrivateFolder(dirname(path));
  try {
    const draft = join(folder, basename(path));
    await makeDurably(draft, make);
    if (old) chmodSync(draft, old.mode);
    // A signal that came during the work ends the job here, with the old content in place.
    await yieldToEventLoop();
    const companions = (await make.guard?.(path, name, 'end')) ?? [];
    checkJustBefore?.();
    // The old file goes first, so that a kill leaves neither it without them nor the new one with them.
    if (companions.length > 0) for (const file of [path, ...companions]) rmSync(file, { force: true });
    renameSync(draft, path);
  } finally {
    removePrivateFolder(folder);
  }
}

function encoded(content: OutputContent, target: string): AsyncIterable<Uint8Array> {
  return compressionOfPath(target)?.compress(bytesOf(content)) ?? bytesOf(content);
}

function makerOf(content: OutputContent, target: string): FileMaker {
  if (typeof content === 'function' && !compressionOfPath(target)) return content;
  return (draft) => pourIntoDraft(encoded(content, target), draft);
}

/** After `> FILE` the old content has gone, but its companions have not. */
async function guardRedirection(content: OutputContent): Promise<void> {
  const link = '/proc/self/fd/1';
  if (typeof content !== 'function' || !content.guard || !fstatSync(1).isFile() || !existsSync(link)) return;
  const path = readlinkSync(link);
  for (const file of await content.guard(path, path, 'start')) rmSync(file, { force: true });
}

/** Writes to stdout (no target, or `-`), a device, a FIFO or a file, compressed as the suffix says. */
export async function writeTarget(target: string | undefined, content: OutputContent): Promise<void> {
  try {
    if (isStdout(target)) {
      await guardRedirection(content);
      return await pour(bytesOf(content), 1, 1);
    }
    const isSpecial =
      descriptorOf(target) !== undefined || statSync(target, { throwIfNoEntry: false })?.isFile() === false;
    if (isSpecial) return await pourIntoSpecial(encoded(content, target), target);
    await replaceFile(followLinks(target), target, makerOf(content, target));
  } catch (error) {
    throw explainSystemError(error, isStdout(target) ? 'stdout' : target);
  }
}

/**
 * Replaces a file by content that is made from it, as appending does. `revise` is told whether the file exists.
 * Concurrent updates are serialised by a lock. If anything else changed the file meanwhile, this one fails rather than undo that.
 */
export async function updateTarget(
  target: string,
  revise: (exists: boolean) => OutputContent | Promise<OutputContent>,
  waitUntilFree?: (path: string) => Promise<void>,
): Promise<void> {
  try {
    const path = followLinks(target);
    if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
      throw new Failure('can only add to a regular file', target);
    }
    const turn = await (await import('./file-lock.js')).acquireFileLock(path);
    try {
      await waitUntilFree?.(path);
      const stamp = stampOf(path);
      await replaceFile(path, target, makerOf(await revise(stamp !== undefined), target), () => {
        if (!turn.isHeld() || stampOf(path) !== stamp)
          throw new Failure('another job changed it in the meantime; rerun this command', target);
      });
    } finally {
      turn.release();
    }
  } catch (error) {
    throw explainSystemError(error, target);
  }
}
