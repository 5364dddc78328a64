import { inputFromSource } from '../../src/lib/formats/registry.js';
import { sourceFromChunks } from '../../src/lib/io/source.js';

/** An input over these bytes, which arrive a few at a time. */
export async function inputOf(content, chunkBytes = 1 << 20, options = {}) {
  const bytes = Buffer.from(content);
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += chunkBytes) yield bytes.subarray(at, at + chunkBytes);
  }
  return inputFromSource(await sourceFromChunks(chunks(), 'test'), options);
}
