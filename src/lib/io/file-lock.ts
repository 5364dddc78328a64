/**
 * A lock for jobs that update the same file. It is a folder beside the file, with one entry that names its owner.
 * Renaming a folder is atomic on network file systems too, and succeeds only onto an empty folder or none. So a
 * dead owner is evicted by removing its entry, which cannot harm a later owner.
 */
import * as fs from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { codeOf } from '../errors.js';
import { note } from '../log.js';
import { processNamespace } from './processes.js';
import { cleanUpAtEnd, makePrivateFolder, pause, removePrivateFolder } from './scratch.js';

const TOUCH_EVERY_MS = 2000;
/** Twice the time for which NFS may cache a file's times. */
const SILENCE_MS = 120_000;
const NOTE_AFTER_MS = 5000;

export interface FileLock {
  /** False if this job stopped refreshing the lock for so long that another took it over. */
  isHeld(): boolean;
  release(): void;
}

/** An entry is named `PID@HOST@NAMESPACE@UNIQUE`; a process ID means something only on its host and in its container. */
const here = (): string => `@${hostname()}@${processNamespace()}@`;

function hasDied(owner: string): boolean {
  try {
    if (owner.includes(here())) process.kill(parseInt(owner), 0);
    return false;
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}

function tryRename(claim: string, lock: string): boolean {
  try {
    fs.renameSync(claim, lock);
    return true;
  } catch (error) {
    if (codeOf(error) === 'ENOTEMPTY' || codeOf(error) === 'EEXIST') return false;
    throw error;
  }
}

/** Undefined if the lock has just been released. */
function ownerOf(lock: string): { name: string; touchedMs: number } | undefined {
  try {
    const [name] = fs.readdirSync(lock);
    return name === undefined ? undefined : { name, touchedMs: fs.statSync(join(lock, name)).mtimeMs };
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ESTALE') return undefined;
    throw error;
  }
}

/** The owner's inactivity is timed by this machine's clock alone, since those of two hosts may differ. */
async function waitToRename(claim: string, lock: string, path: string): Promise<void> {
  let last = { sign: '', atMs: 0 };
  let hasNoted = false;
  for (const startMs = performance.now(); !tryRename(claim, lock);) {
    const nowMs = performance.now();
    const owner = ownerOf(lock);
    if (owner) {
      const sign = `${owner.name} ${owner.touchedMs}`;
      if (sign !== last.sign) last = { sign, atMs: nowMs };
      if (hasDied(owner.name) || nowMs - last.atMs > SILENCE_MS) {
        fs.rmSync(join(lock, owner.name), { force: true });
      } else if (!hasNoted && nowMs - startMs > NOTE_AFTER_MS) {
        const [pid, host] = owner.name.split('@');
        note(`${path}: waiting for process ${pid} on ${host}, which is adding to it`);
        hasNoted = true;
      }
    }
    await pause(Math.min(500, 20 + (nowMs - startMs) / 20));
  }
}

/** Waits for as long as the lock's owner is alive. */
export async function acquireFileLock(path: string): Promise<FileLock> {
  const lock = join(dirname(path), `.${basename(path)}.gwkit-lock`);
  const claim = makePrivateFolder(dirname(path));
  const name = `${process.pid}${here()}${basename(claim)}`;
  try {
    fs.writeFileSync(join(claim, name), '');
    // Whoever may replace the file may also evict a dead owner.
    fs.chmodSync(claim, (fs.statSync(dirname(path)).mode & 0o777) | 0o700);
    await waitToRename(claim, lock, path);
  } finally {
    removePrivateFolder(claim);
  }
  const entry = join(lock, name);
  const touch = (): void => fs.utimes(entry, new Date(), new Date(), () => undefined);
  const timer = setInterval(touch, TOUCH_EVERY_MS).unref();
  const release = cleanUpAtEnd(() => {
    clearInterval(timer);
    try {
      fs.unlinkSync(entry);
      fs.rmdirSync(lock);
    } catch {
      // The next job has it already.
    }
  });
  return { isHeld: () => fs.existsSync(entry), release };
}
