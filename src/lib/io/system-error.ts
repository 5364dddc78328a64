import { Failure, codeOf } from '../errors.js';

const ADVICE: Record<string, string> = {
  ENOENT: 'no such file or folder; check the path',
  ENOTDIR: 'part of the path is not a folder; check the path',
  EISDIR: 'is a folder; name a file',
  EACCES: 'permission denied; check the permissions of the file and its folder',
  EROFS: 'the file system is read-only; write somewhere else',
  ENOSPC: 'the disk is full; free some space or write somewhere else',
  EDQUOT: 'the disk quota is used up; free some space or write somewhere else',
  EFBIG: 'the file is larger than this system allows; raise ulimit -f or write somewhere else',
  ELOOP: 'too many symbolic links; check the path',
  EMFILE: 'too many open files; raise ulimit -n',
};

/** Turns a failed system call into a one-line failure about `path`. A closed pipe, and any other error, passes. */
export function explainSystemError(error: unknown, path: string): unknown {
  const code = codeOf(error);
  if (code === undefined || code === 'EPIPE' || !('syscall' in (error as Error))) return error;
  return new Failure(ADVICE[code] ?? (error as Error).message, path);
}

/** V8 gives a failed allocation no code or class of its own. */
export function isOutOfMemory(error: unknown): boolean {
  // eslint-disable-next-line no-restricted-syntax -- the text is all that V8 gives
  return error instanceof RangeError && /alloc|array (buffer )?length/i.test(error.message);
}
