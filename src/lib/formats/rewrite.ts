import { closeSync, openSync, readSync } from 'node:fs';
import { Failure } from '../errors.js';
import { compressionOfContent, compressionOfPath } from '../io/compression.js';
import { warn } from '../log.js';
import { containerOf } from './containers.js';
import type { Input } from './stream.js';

/** The format in which to write a file back. Text columns would lose their comments and their spelling. */
export function formatForRewriting(input: Input): string {
  if (!containerOf(input).holdsDocuments)
    throw new Failure('--in-place rewrites only XML, NDJSON and JSON; use -o', input.name);
  // Input compression is detected from the content, but output compression comes from the file name.
  const rawHead = Buffer.alloc(16);
  const fd = openSync(input.name, 'r');
  readSync(fd, rawHead);
  closeSync(fd);
  const held = compressionOfContent(rawHead);
  if (held && !compressionOfPath(input.name))
    warn(
      `contains ${held.name} data, but is written back uncompressed; add ${held.suffix} to its name to keep it compressed`,
      input.name,
    );
  return /^\s*\[/.test(input.head.toString()) ? 'json' : input.format;
}
