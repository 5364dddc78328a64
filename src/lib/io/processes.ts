/** Finds other processes' use of a file, through /proc. Returns nothing on systems other than Linux. */
import {
  existsSync,
  lstatSync,
  readFileSync,
  readdirSync,
  readlinkSync,
  statSync,
  statfsSync,
} from 'node:fs';
import { dirname } from 'node:path';

/** A lock on the bytes from `first` to `last`, as fcntl takes. */
export interface RangeLock {
  pid: number;
  isWrite: boolean;
  first: number;
  last: number;
}

/** The kernel's fixed number for the namespace that holds every process. */
const ROOT_NAMESPACE = '4026531836';
/** ext4, XFS, Btrfs, ZFS and tmpfs, as statfs(2) numbers them. */
const LOCAL_FILE_SYSTEMS = [0xef53, 0x58465342, 0x9123683e, 0x2fc12fc1, 0x01021994];

function orElse<Value>(fallback: Value, read: () => Value): Value {
  try {
    return read();
  } catch {
    return fallback;
  }
}

export const processNamespace = (): string =>
  orElse('', () => readlinkSync('/proc/self/ns/pid').replace(/\D/g, ''));

/** Whether `locksOn` misses nothing: no other host can have the file, and no container hides processes. */
export function seesAllLocks(path: string): boolean {
  const isLocal = orElse(false, () => LOCAL_FILE_SYSTEMS.includes(statfsSync(dirname(path)).type));
  return isLocal && processNamespace() === ROOT_NAMESPACE && existsSync('/proc/locks');
}

/** The links in /proc by which a process has this file open. Other files are not touched: a dead mount would hang. */
function descriptorsOn(realPath: string, pid: number | string): string[] {
  return orElse([], () => readdirSync(`/proc/${pid}/fd`))
    .map((fd) => `/proc/${pid}/fd/${fd}`)
    .filter((link) => orElse('', () => readlinkSync(link)) === realPath);
}

/** `MAJOR:MINOR` in hexadecimal, as /proc/locks has it. */
function deviceName(device: bigint): string {
  const parts = [(device >> 8n) & 0xfffn, (device & 0xffn) | ((device >> 12n) & 0xfff00n)];
  return parts.map((part) => part.toString(16).padStart(2, '0')).join(':');
}

export function locksOn(realPath: string): RangeLock[] {
  const status = statSync(realPath, { throwIfNoEntry: false, bigint: true });
  if (!status) return [];
  const line = new RegExp(
    String.raw`^\d+: (?:POSIX|OFDLCK) +\w+ +(\w+) +(-?\d+) +(\w+:\w+):${status.ino} (\d+) (\w+)$`,
    'gm',
  );
  return [...orElse('', () => readFileSync('/proc/locks', 'latin1')).matchAll(line)]
    .filter(
      // On Btrfs and overlays, stat gives another device than the list does.
      ([, , pid, device]) => device === deviceName(status.dev) || descriptorsOn(realPath, pid).length > 0,
    )
    .map(([, kind, pid, , first, last]) => ({
      pid: Number(pid),
      isWrite: kind === 'WRITE',
      first: Number(first),
      last: last === 'EOF' ? Infinity : Number(last),
    }));
}

/** One of this user's other processes that has the file open for writing. */
export function processWriting(realPath: string): number | undefined {
  const isWritable = (link: string): boolean => orElse(false, () => (lstatSync(link).mode & 0o200) !== 0);
  return orElse([], () => readdirSync('/proc'))
    .map(Number)
    .find((pid) => pid > 0 && pid !== process.pid && descriptorsOn(realPath, pid).some(isWritable));
}

export function describeProcess(pid: number): string {
  const name = orElse('', () => readFileSync(`/proc/${pid}/comm`, 'utf8').trim());
  return name ? `process ${pid} (${name})` : 'another program';
}
