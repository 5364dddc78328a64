/** Posterior samples as rows. Where a file holds several analyses or events, `table` is the label of each. */
import { locate } from '../../errors.js';
import type { Rows } from '../../tables/rows.js';
import { readItems } from '../registry.js';
import { type Input, onlyRows } from '../stream.js';
import { samplesInDocument } from './json.js';
import { noSuchLabel } from './label.js';

async function* readAll(input: Input, label?: string): AsyncGenerator<Rows> {
  if (input.format === 'netcdf')
    return yield* (await import('./netcdf.js')).netcdfSamples(await input.bytes());
  if (input.format === 'hdf5') return yield* (await import('./hdf5.js')).hdf5Samples(input, label);
  const isJson = input.format === 'ndjson' || input.format === 'json';
  for await (const rows of onlyRows(readItems(input))) yield* (isJson && samplesInDocument(rows)) || [rows];
}

/** From PESummary, bilby, PyCBC, LALInference and GWInferno files, or any table; with `label`, only that one. */
export async function* readSampleRows(input: Input, label?: string): AsyncGenerator<Rows> {
  const seen = new Set<string | undefined>();
  for await (const rows of readAll(input, label)) {
    seen.add(rows.table);
    if (label === undefined || rows.table === label) yield rows;
  }
  if (label !== undefined && !seen.has(label)) throw locate(noSuchLabel(label, [...seen]), input.name);
}
