import type { SvdBank } from '../../bank/svd-bank.js';
import { Failure, locate } from '../../errors.js';
import type { Spectrum } from '../../signal/series.js';
import { readHdf5 } from '../hdf5/file.js';
import { readTree } from '../ligolw/elements.js';
import { psdsIn } from '../psd.js';
import { readItems, wrongKind } from '../registry.js';
import type { Input, Item } from '../stream.js';
import { storedSubBanksIn } from './document.js';
import { isBankFile, psdOf, storedSubBanksOf } from './hdf5.js';
import { type StoredSubBank, subBankFrom } from './layout.js';

/** A stream that ends between two lines would otherwise pass for a bank with fewer sub-banks. */
async function* closedItems(items: AsyncIterable<Item>): AsyncGenerator<Item> {
  let depth = 0;
  for await (const item of items) {
    depth += Number(item.kind === 'open') - Number(item.kind === 'close');
    yield item;
  }
  if (depth > 0) throw new Failure('the stream is cut short; build the bank again');
}

async function readStored(input: Input): Promise<[StoredSubBank[], Spectrum?]> {
  if (input.format === 'hdf5') {
    return readHdf5(input, (file) => (isBankFile(file) ? [storedSubBanksOf(file), psdOf(file)] : [[]]));
  }
  if (['csv', 'tsv', 'txt'].includes(input.format)) return [[]];
  if (!['xml', 'ndjson', 'json'].includes(input.format)) throw wrongKind(input, 'an SVD bank');
  const tree = await readTree(closedItems(readItems(input)));
  return [storedSubBanksIn(tree), psdsIn(tree)[0]];
}

/** From gstlal's XML, our HDF5 or the stream. */
export async function readSvdBank(input: Input): Promise<SvdBank> {
  try {
    const [stored, psd] = await readStored(input);
    if (stored.length === 0) throw new Failure('holds no SVD bank; make one with gw-svd-bank build');
    return { subBanks: stored.map(subBankFrom), psd };
  } catch (error) {
    throw locate(error, input.name);
  }
}
