/** Random-access reading, for packages that seek. */
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { Failure } from '../errors.js';
import type { Source } from './source.js';
import { explainSystemError } from './system-error.js';

export interface RangeReader {
  readonly size: number;
  /** Fails, before it allocates, if the file does not reach that far. */
  read(position: number, length: number): ArrayBuffer;
}

export const damagedFileError = (file?: string): Failure =>
  new Failure('is damaged or truncated; download or regenerate it', file);

/** The file stays open until the source is closed. */
export async function createRangeReader(source: Source): Promise<RangeReader> {
  const fd = openSync(await source.file(), 'r');
  source.onClose(() => closeSync(fd));
  const { size } = fstatSync(fd);
  function read(position: number, length: number): ArrayBuffer {
    if (!(position >= 0 && length >= 0 && position + length <= size)) throw damagedFileError(source.name);
    const bytes = new Uint8Array(length);
    for (let done = 0, count; done < length; done += count) {
      try {
        count = readSync(fd, bytes, done, Math.min(length - done, 1 << 30), position + done);
      } catch (error) {
        throw explainSystemError(error, source.name);
      }
      if (count === 0) throw damagedFileError(source.name);
    }
    return bytes.buffer;
  }
  return { size, read };
}
