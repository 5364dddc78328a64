/**
 * Other programs that use a database. Node cannot take SQLite's locks, so their locks and side files are watched
 * instead (sqlite.org/lockingv3.html, walformat.html, and section 3 of fileformat.html).
 */
import { closeSync, existsSync, openSync, readSync, realpathSync } from 'node:fs';
import { Failure } from '../../errors.js';
import { describeProcess, locksOn, processWriting, seesAllLocks } from '../../io/processes.js';
import { pause } from '../../io/scratch.js';
import { stampOfOpen } from '../../io/stamp.js';
import type { FileGuard } from '../../io/target.js';
import { limit } from '../../limits.js';
import { warn } from '../../log.js';

/** To add keeps the old content; to replace does not. */
type Use = 'read' | 'add' | 'replace';

/** Readers share the bytes from here on; a writer takes them all before it touches the file. */
const SHARED_BYTE = 2 ** 30 + 2;
const JOURNAL_HEADER_BYTES = 28;
const JOURNAL_MAGIC_BYTES = 8;
const POLL_MS = 100;

interface Obstacle {
  message: string;
  mayPass: boolean;
}

function startsWithZeros(path: string, length: number): boolean {
  const bytes = Buffer.alloc(length);
  try {
    const fd = openSync(path, 'r');
    readSync(fd, bytes);
    closeSync(fd);
  } catch {
    // It has gone, or may hold anything.
    return !existsSync(path);
  }
  return bytes.every((byte) => byte === 0);
}

/** The logs that SQLite would play into whatever file has this name. Without them that file is stale or half-changed. */
const logsBeside = (path: string): string[] =>
  ['-wal', '-journal'].filter((suffix) => !startsWithZeros(path + suffix, JOURNAL_MAGIC_BYTES));

/** Signs of a user who has changed nothing yet. A journal gets its magic number only when the file is to be written. */
function signOfUser(path: string): string | undefined {
  if (existsSync(`${path}-shm`) && existsSync(`${path}-wal`)) return '-shm';
  return startsWithZeros(`${path}-journal`, JOURNAL_HEADER_BYTES) ? undefined : '-journal';
}

function obstacleTo(use: Use, path: string): Obstacle | undefined {
  const [log] = logsBeside(path);
  const locks = locksOn(path).filter(({ isWrite }) => isWrite);
  // In write-ahead mode every connection holds a lock on the -shm file for as long as it is open.
  const holder =
    use === 'read' && !log
      ? locks.find(({ last }) => last >= SHARED_BYTE)
      : (locks.at(0) ?? locksOn(`${path}-shm`).at(0));
  if (holder) {
    const remedy = 'let it finish or close the database, or raise GWKIT_MAX_WAIT';
    return { message: `is in use by ${describeProcess(holder.pid)}; ${remedy}`, mayPass: true };
  }
  const remedy = 'let the program that uses it finish, or if none does,';
  const mayBeLive = !seesAllLocks(path);
  if (log && (mayBeLive || use !== 'replace'))
    return {
      message: `has unfinished changes in its ${log} file; ${remedy} run: sqlite3 FILE VACUUM`,
      mayPass: mayBeLive,
    };
  const sign = mayBeLive && use !== 'read' && signOfUser(path);
  return sign
    ? {
        message: `seems to be in use, judging by its ${sign} file; ${remedy} remove that file`,
        mayPass: true,
      }
    : undefined;
}

const realPathOf = (path: string): string => (existsSync(path) ? realpathSync(path) : path);

export async function waitUntilFree(use: Use, path: string, name: string): Promise<void> {
  const real = realPathOf(path);
  for (let waitedMs = 0, earlier: Obstacle | undefined; ; waitedMs += POLL_MS) {
    const obstacle = obstacleTo(use, real);
    if (!obstacle) return;
    // A log with no lock is looked at twice, since its owner may have finished between the two checks.
    const isLasting = !obstacle.mayPass && earlier?.mayPass === false;
    if (isLasting || waitedMs >= 1000 * limit('WAIT')) throw new Failure(obstacle.message, name);
    earlier = obstacle;
    await pause(POLL_MS);
  }
}

/** For a new file that is to take the name of a database. */
export function guardFor(use: 'add' | 'replace'): FileGuard {
  return async (path, name, moment) => {
    const real = realPathOf(path);
    // Before the wait, since this takes a while and the rename should follow the last check at once.
    const idle = moment === 'end' && existsSync(real) ? processWriting(real) : undefined;
    if (idle !== undefined && !obstacleTo(use, real))
      warn(
        `${describeProcess(idle)} has the old file open; it must open the database again before it writes`,
        name,
      );
    await waitUntilFree(use, real, name);
    return use === 'replace' ? logsBeside(real).map((suffix) => real + suffix) : [];
  };
}

/**
 * Returns a check that fails once the open file has been written to. Another gwkit job does not trip it, since
 * that puts a new file under the name and leaves this one whole.
 */
export function watchForChanges(fd: number, path: string, name: string | undefined): () => void {
  const stamp = stampOfOpen(fd);
  // Asked after the stamp is taken, so that no writer can come between the two.
  const wasBusy = obstacleTo('read', realPathOf(path)) !== undefined;
  return () => {
    if (wasBusy || stampOfOpen(fd) !== stamp)
      throw new Failure('another program changed it while it was being read; run this again', name);
  };
}
