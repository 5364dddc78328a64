/** SQLite's view of the file system, one file and no other, and the checks that the library does not make. */
import * as fs from 'node:fs';
import { Failure } from '../../errors.js';
import { writeAllAt } from '../../io/appender.js';
import { explainSystemError } from '../../io/system-error.js';

const HEADER_BYTES = 100;
/** Bytes 18 and 19 of the header are 2 in write-ahead mode, which this build of SQLite cannot share. */
const MODE_BYTES = [18, 20];

export interface Confinement {
  /** Stands in for node:fs. */
  fs: object;
  /** The last failure of the system, of which SQLite would say only "disk I/O error". */
  systemError?: unknown;
}

/** There are no locks and no journal: a file is either only read, or a private draft. */
export function confineTo(path: string, mode: 'read' | 'write'): Confinement {
  const nothing = (): void => undefined;
  const absent = (): never => {
    throw new Error('out of reach');
  };
  function noting<Result>(action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      throw (confinement.systemError = error);
    }
  }
  const flags = mode === 'read' ? fs.constants.O_RDONLY : fs.constants.O_RDWR | fs.constants.O_CREAT;
  const confinement: Confinement = {
    fs: {
      constants: fs.constants,
      closeSync: fs.closeSync,
      fstatSync: fs.fstatSync,
      ftruncateSync: fs.ftruncateSync,
      accessSync: absent,
      fsyncSync: nothing,
      mkdirSync: nothing,
      rmdirSync: nothing,
      unlinkSync: nothing,
      openSync: (wanted: string) => (wanted === path ? noting(() => fs.openSync(path, flags)) : absent()),
      readSync(fd: number, into: Uint8Array, _: number, length: number, position: bigint): number {
        const count = noting(() => fs.readSync(fd, into, 0, length, position));
        if (position === 0n) into.fill(1, ...MODE_BYTES);
        return count;
      },
      writeSync(fd: number, bytes: Uint8Array, _: number, length: number, position: number): number {
        noting(() => writeAllAt(fd, bytes.subarray(0, length), position));
        return length;
      },
    },
  };
  return confinement;
}

export function firstBytes(path: string): Buffer {
  const fd = fs.openSync(path, 'r');
  try {
    const bytes = Buffer.alloc(HEADER_BYTES);
    return bytes.subarray(0, fs.readSync(fd, bytes));
  } finally {
    fs.closeSync(fd);
  }
}

/** Beside a live log the main file is stale or half-changed, and a new file would be ruined by it. */
export function checkNoJournal(path: string, name: string): void {
  const real = fs.existsSync(path) ? fs.realpathSync(path) : path;
  for (const suffix of ['-wal', '-journal']) {
    if (
      !fs.existsSync(real + suffix) ||
      firstBytes(real + suffix)
        .subarray(0, 8)
        .every((byte) => byte === 0)
    )
      continue;
    throw new Failure(
      `has unfinished changes in its ${suffix} file; let the program that uses it finish, or run: sqlite3 FILE VACUUM`,
      name,
    );
  }
}

/** SQLite reads a missing tail as zeros, so the length is checked here (sqlite.org/fileformat.html, 1.3). */
export function checkWhole(path: string, name: string): void {
  try {
    checkNoJournal(path, name);
    const header = firstBytes(path);
    if (!'SQLite format 3\0'.startsWith(header.toString('latin1', 0, 16)))
      throw new Failure('is not an SQLite database; name another file', name);
    if (header.length === HEADER_BYTES) {
      const pageBytes = header.readUInt16BE(16) === 1 ? 65536 : header.readUInt16BE(16);
      const isCountValid = header.readUInt32BE(24) === header.readUInt32BE(92);
      const { size } = fs.statSync(path);
      if (size % pageBytes === 0 && size >= pageBytes * (isCountValid ? header.readUInt32BE(28) : 1)) return;
    }
    throw new Failure('the database is cut short; fetch or make it again', name);
  } catch (error) {
    throw explainSystemError(error, name);
  }
}
