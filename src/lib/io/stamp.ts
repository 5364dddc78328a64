/** A fingerprint of a file, which differs once the file has changed. */
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { codeOf } from '../errors.js';

/** File times can be coarse, so the first bytes count too: SQLite's hold a counter of commits. */
const HEAD_BYTES = 100;

export function stampOfOpen(fd: number): string {
  const { ino, size, mtimeNs } = fstatSync(fd, { bigint: true });
  const head = Buffer.alloc(HEAD_BYTES);
  readSync(fd, head, 0, HEAD_BYTES, 0);
  return `${ino} ${size} ${mtimeNs} ${head.toString('hex')}`;
}

/** Undefined if there is no file. It is opened, since only that makes NFS ask the server. */
export function stampOf(path: string): string | undefined {
  let fd: number | undefined;
  try {
    return stampOfOpen((fd = openSync(path, 'r')));
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
