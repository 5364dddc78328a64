import { writeNdjson } from '../../lib/formats/ndjson/write.js';
import { readPsds } from '../../lib/formats/psd.js';
import { inputFromSource } from '../../lib/formats/registry.js';
import type { Item } from '../../lib/formats/stream.js';
import { sourceFromChunks } from '../../lib/io/source.js';
import type { Spectrum } from '../../lib/signal/series.js';

function isSpectral(item: Item): boolean {
  if (item.kind === 'open') return item.attributes.Name === 'REAL8FrequencySeries';
  return item.kind === 'spectrum' || item.kind === 'rows';
}

/** That a pipe holds PSDs is known only once it has been read, so its items are played again to the PSD reader. */
export async function psdsInItems(items: readonly Item[], file: string): Promise<Spectrum[]> {
  if (!items.some(isSpectral)) return [];
  const named = items.map((item) =>
    item.kind === 'rows' && item.positional
      ? { ...item, columns: item.columns.with(0, { ...item.columns[0], name: 'frequency' }) }
      : item,
  );
  async function* chunks(): AsyncGenerator<Buffer> {
    for await (const piece of writeNdjson(named)) yield Buffer.from(piece);
  }
  return readPsds(await inputFromSource(await sourceFromChunks(chunks(), file)));
}
