/**
 * Tells the reader of a pipe whether its writer finished. The mark is a spare permission bit of the pipe itself, which
 * Linux shows to both ends. It outlives a killed writer and goes away with the pipe.
 *
 * Several commands may write to one pipe. Only one that set the bit clears it, so a killed command's mark survives
 * those that follow; and each that set it does clear it, so no order of clean runs leaves it set.
 */
import { fchmodSync, fstatSync, readlinkSync } from 'node:fs';
import { Failure } from '../errors.js';

const UNFINISHED = 0o1000;
const FAILED = 0o100;

/** The pipes being written, and whether this process set their mark. */
const written = new Map<number, boolean>();

/** A named FIFO does not count: a mark would stay on it, for the next run to find. */
function isAnonymousPipe(fd: number): boolean {
  try {
    return fstatSync(fd).isFIFO() && readlinkSync(`/proc/self/fd/${fd}`).startsWith('pipe:');
  } catch {
    return false;
  }
}

/** Whether the bit changed. Only the pipe's owner may change it. */
function changeBit(fd: number, bit: number, isSet: boolean): boolean {
  try {
    const mode = fstatSync(fd).mode & 0o7777;
    if (((mode & bit) !== 0) === isSet) return false;
    fchmodSync(fd, mode ^ bit);
    return true;
  } catch {
    return false;
  }
}

/** Call at the start, and before each write, since a command that shares the pipe may have cleared the mark. */
export function markUnfinished(fd: number): void {
  if (written.has(fd) || isAnonymousPipe(fd))
    written.set(fd, changeBit(fd, UNFINISHED, true) || written.get(fd) === true);
}

/** The reader of this pipe, or of all, has received all of its data. */
export function markFinished(only?: number): void {
  for (const [fd, isOurs] of written) {
    if (only !== undefined && fd !== only) continue;
    if (isOurs) changeBit(fd, UNFINISHED, false);
    written.delete(fd);
  }
}

/** Marks every pipe that is not finished. */
export function markFailed(): void {
  for (const fd of written.keys()) changeBit(fd, FAILED, true);
}

/** At the end of a pipe, once every writer has closed it: the reason why the data may be incomplete. */
export function writerFailure(fd: number): Failure | undefined {
  const { mode } = fstatSync(fd);
  if ((mode & (UNFINISHED | FAILED)) === 0 || !isAnonymousPipe(fd)) return undefined;
  return new Failure(
    mode & FAILED
      ? 'the command before this one failed; see its message'
      : 'the command before this one was killed before it finished; check its memory and time limits',
  );
}
