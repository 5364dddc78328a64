/** SQLite's view of the file system, one file and no other, and the checks that the library does not make. */
import { closeSync, constants, fstatSync, ftruncateSync, openSync, readSync } from 'node:fs';
import { Failure } from '../../errors.js';
import { writeAllAt } from '../../io/appender.js';
import { explainSystemError } from '../../io/system-error.js';
import { waitUntilFree, watchForChanges } from './other-users.js';

const HEADER_BYTES = 100;
/** Bytes 18 and 19 of the header are 2 in write-ahead mode, which this build of SQLite cannot share. */
const MODE_BYTES = [18, 20];

export interface Confinement {
  /** Stands in for node:fs. */
  fs: object;
  /** The last failure of the system, of which SQLite would say only "disk I/O error". */
  systemError?: unknown;
  /** Fails if another program has written to a file that is open for reading. */
  checkUnchanged(): void;
}

/** There are no locks and no journal: a file is either only read, or a private draft. */
export function confineTo(path: string, mode: 'read' | 'write', name?: string): Confinement {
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
  const flags = mode === 'read' ? constants.O_RDONLY : constants.O_RDWR | constants.O_CREAT;
  function open(): number {
    const fd = openSync(path, flags);
    if (mode === 'read') confinement.checkUnchanged = watchForChanges(fd, path, name);
    return fd;
  }
  const confinement: Confinement = {
    checkUnchanged: nothing,
    fs: {
      constants,
      closeSync,
      fstatSync,
      ftruncateSync,
      accessSync: absent,
      fsyncSync: nothing,
      mkdirSync: nothing,
      rmdirSync: nothing,
      unlinkSync: nothing,
      openSync: (wanted: string) => (wanted === path ? noting(open) : absent()),
      readSync(fd: number, into: Uint8Array, _: number, length: number, position: bigint): number {
        const count = noting(() => readSync(fd, into, 0, length, position));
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

/** SQLite reads a missing tail as zeros, so the length is checked here (sqlite.org/fileformat.html, 1.3). */
function checkedHeader(fd: number, name: string): Buffer {
  const bytes = Buffer.alloc(HEADER_BYTES);
  const header = bytes.subarray(0, readSync(fd, bytes));
  if (!'SQLite format 3\0'.startsWith(header.toString('latin1', 0, 16)))
    throw new Failure('is not an SQLite database; name another file', name);
  if (header.length === HEADER_BYTES) {
    const pageBytes = header.readUInt16BE(16) === 1 ? 65536 : header.readUInt16BE(16);
    const isCountValid = header.readUInt32BE(24) === header.readUInt32BE(92);
    const { size } = fstatSync(fd);
    if (size % pageBytes === 0 && size >= pageBytes * (isCountValid ? header.readUInt32BE(28) : 1))
      return header;
  }
  throw new Failure('the database is truncated; download or regenerate it', name);
}

/** Runs `use` on a database that is whole, and fails if another program wrote to it meanwhile. */
export async function withConsistentDatabase<Result>(
  path: string,
  name: string,
  use: (header: Buffer) => Promise<Result>,
): Promise<Result> {
  try {
    await waitUntilFree('read', path, name);
    const fd = openSync(path, 'r');
    try {
      const checkUnchanged = watchForChanges(fd, path, name);
      try {
        return await use(checkedHeader(fd, name));
      } finally {
        // A change explains any other failure, so it takes that one's place.
        checkUnchanged();
      }
    } finally {
      closeSync(fd);
    }
  } catch (error) {
    throw explainSystemError(error, name);
  }
}
