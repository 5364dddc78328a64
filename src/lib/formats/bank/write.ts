import type { SubBank } from '../../bank/svd-bank.js';
import type { Spectrum } from '../../signal/series.js';
import type { Items, Writer } from '../stream.js';
import { bankDocument } from './document.js';

/** The formats that can hold a bank. */
export const BANK_FORMATS = ['xml', 'hdf5', 'ndjson', 'json'];

/** Either the items or the writer will be used, so `subBanks` is iterated only once. */
export function bankOutput(
  subBanks: AsyncIterable<SubBank> | Iterable<SubBank>,
  psd: Spectrum | undefined,
): { items: Items; writers: Record<string, Writer> } {
  return {
    items: bankDocument(subBanks, psd),
    writers: { hdf5: async () => (await import('./hdf5.js')).bankHdf5(subBanks, psd) },
  };
}
