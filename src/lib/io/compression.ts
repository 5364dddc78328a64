import type { Transform } from 'node:stream';
import { Failure, codeOf, messageOf } from '../errors.js';
import { concatenate, startsWith } from './chunks.js';
import { CHUNK_BYTES, type Chunks } from './descriptor.js';
import { keepAwake } from './keep-awake.js';

const XZ_MAGIC = '\xfd7zXZ\0';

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

async function* gunzip(chunks: Chunks): AsyncGenerator<Buffer> {
  const { createGunzip } = await import('node:zlib');
  // Room for a few chunks lets zlib's thread inflate the next while this one is parsed.
  const options = { chunkSize: CHUNK_BYTES, readableHighWaterMark: 2 * CHUNK_BYTES };
  yield* through(chunks, createGunzip(options));
}

async function* gzip(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  const { createGzip } = await import('node:zlib');
  // Level 3 is about three times as fast as the default on tables, for files a tenth larger.
  yield* through(chunks, createGzip({ level: 3, chunkSize: CHUNK_BYTES }));
}

async function* bunzip2(chunks: Chunks): AsyncGenerator<Buffer> {
  const decoder = (await import('../../vendor/decompressors.js')).bunzip2();
  const ready: Buffer[] = [];
  decoder.on('data', (chunk: Buffer) => ready.push(chunk));
  decoder.on('error', (error: unknown) => {
    throw error;
  });
  for await (const chunk of chunks) {
    // Small writes bound the memory: a few bytes can stand for many megabytes.
    for (let at = 0; at < chunk.length; at += 4096) {
      decoder.write(chunk.subarray(at, at + 4096));
      yield* ready.splice(0);
    }
  }
  decoder.end();
  yield* ready;
}

async function* unxz(chunks: Chunks): AsyncGenerator<Buffer> {
  const { XzReadableStream } = await import('../../vendor/decompressors.js');
  // The decoder stops after one stream, so files joined by cat are split here, at each header.
  const bytes = await concatenate(chunks);
  for (let start = 0, end: number; start < bytes.length; start = end) {
    end = bytes.indexOf(XZ_MAGIC, start + 1, 'latin1');
    if (end < 0) end = bytes.length;
    const stream = bytes.subarray(start, end);
    if (!/YZ\0*$/.test(stream.toString('latin1', Math.max(0, stream.length - 1024))))
      throw new Error('no footer');
    const reader = new XzReadableStream(new Blob([stream as BlobPart]).stream()).getReader();
    for (let next = await keepAwake(reader.read()); !next.done; next = await keepAwake(reader.read()))
      yield Buffer.from(next.value);
  }
}

async function* unzstd(chunks: Chunks): AsyncGenerator<Buffer> {
  const { ZstdDecoder } = await import('../../vendor/decompressors.js');
  const ready: Buffer[] = [];
  const decoder = new ZstdDecoder((bytes) => ready.push(Buffer.from(bytes)));
  for await (const chunk of chunks) {
    // Small writes bound the memory, as for bzip2.
    for (let at = 0; at < chunk.length; at += 4096) {
      decoder.push(chunk.subarray(at, at + 4096));
      yield* ready.splice(0);
    }
  }
  decoder.push(new Uint8Array(0), true);
  yield* ready.filter(({ length }) => length > 0);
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
    recognises: (head) => startsWith(head, XZ_MAGIC.slice(0, 2)),
    expand: unxz,
    compress: program('xz'),
  },
  {
    name: 'zstd',
    suffix: '.zst',
    recognises: (head) => startsWith(head, '\x28\xb5\x2f\xfd'),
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

export async function* expand(
  chunks: Chunks,
  compression: Compression,
  name: string,
): AsyncGenerator<Buffer> {
  try {
    yield* compression.expand(chunks);
  } catch (error) {
    if (error instanceof Failure) throw error;
    const problem = `the ${compression.name} data are cut short or damaged (${messageOf(error)})`;
    throw new Failure(`${problem}; fetch or make the file again`, name);
  }
}
