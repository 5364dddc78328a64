import type { Transform } from 'node:stream';
import { Failure, codeOf, locate, messageOf } from '../errors.js';
import { startsWith } from './chunks.js';
import { CHUNK_BYTES, type Chunks } from './descriptor.js';
import { bunzip2, gunzip, isSkippableFrame, unzstd } from './decompressors.js';

export interface Compression {
  name: string;
  suffix: string;
  recognises(head: Buffer): boolean;
  expand(chunks: Chunks): Chunks;
  compress(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array>;
}

async function* through(chunks: AsyncIterable<Uint8Array>, transform: Transform): AsyncGenerator<Buffer> {
  const { Readable, pipeline } = await import('node:stream');
  // An error on either side surfaces from the iteration below.
  yield* pipeline(Readable.from(chunks, { highWaterMark: 1 }), transform, () => undefined);
}

async function* gzip(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  const { createGzip } = await import('node:zlib');
  // Level 3 is about three times as fast as the default on tables, for files a tenth larger.
  yield* through(chunks, createGzip({ level: 3, chunkSize: CHUNK_BYTES }));
}

async function* unxz(chunks: Chunks): AsyncGenerator<Buffer> {
  yield* (await import('./xz.js')).unxz(chunks);
}

/** There is no permissively licensed JavaScript encoder for bzip2, xz or zstd, so the system's programs write them. */
function program(name: string): Compression['compress'] {
  return async function* (chunks) {
    const { execa } = await import('../../vendor/execa.esm.js');
    const { Readable } = await import('node:stream');
    const child = execa(name, ['-c'], { input: Readable.from(chunks), buffer: false, stderr: 'ignore' });
    try {
      yield* child.iterable({ binary: true });
    } catch (error) {
      if (codeOf(error) === 'ENOENT')
        throw new Failure(`the ${name} program is not on PATH; write .gz instead`);
      throw (error as Error).cause ?? new Failure(`${name} failed`);
    }
  };
}

const COMPRESSIONS: Compression[] = [
  {
    name: 'gzip',
    suffix: '.gz',
    recognises: (head) => startsWith(head, '\x1f\x8b'),
    expand: gunzip,
    compress: gzip,
  },
  {
    name: 'bzip2',
    suffix: '.bz2',
    recognises: (head) => /^BZh[1-9](1|\W|$)/.test(head.toString('latin1', 0, 5)),
    expand: bunzip2,
    compress: program('bzip2'),
  },
  {
    name: 'xz',
    suffix: '.xz',
    recognises: (head) => startsWith(head, '\xfd7'),
    expand: unxz,
    compress: program('xz'),
  },
  {
    name: 'zstd',
    suffix: '.zst',
    recognises: (head) => startsWith(head, '\x28\xb5\x2f\xfd') || isSkippableFrame(head),
    expand: unzstd,
    compress: program('zstd'),
  },
];

export function compressionOfContent(head: Buffer): Compression | undefined {
  return COMPRESSIONS.find((compression) => compression.recognises(head));
}

export function compressionOfPath(path: string): Compression | undefined {
  return COMPRESSIONS.find((compression) => path.toLowerCase().endsWith(compression.suffix));
}

export async function* decompress(
  chunks: Chunks,
  compression: Compression,
  name: string,
): AsyncGenerator<Buffer> {
  try {
    yield* compression.expand(chunks);
  } catch (error) {
    if (error instanceof Failure) throw locate(error, name);
    const problem = `the ${compression.name} data are truncated or damaged (${messageOf(error)})`;
    throw new Failure(`${problem}; download or regenerate the file`, name);
  }
}
