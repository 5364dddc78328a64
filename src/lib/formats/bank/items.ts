/** SVD banks in gstlal's XML, and in the stream. */
import type { SvdBank } from '../../bank/svd-bank.js';
import { Failure } from '../../errors.js';
import { containerOf } from '../containers.js';
import { readTree } from '../ligolw/elements.js';
import { psdsIn } from '../psd-items.js';
import type { Item, Layout } from '../stream.js';
import { storedSubBanksIn } from './document.js';
import { subBankFrom } from './layout.js';

/** A stream that ends between two lines would otherwise pass for a bank with fewer sub-banks. */
async function* closedItems(items: AsyncIterable<Item>): AsyncGenerator<Item> {
  let depth = 0;
  for await (const item of items) {
    depth += Number(item.kind === 'open') - Number(item.kind === 'close');
    yield item;
  }
  if (depth > 0) throw new Failure('the stream is truncated; build the bank again');
}

export const layout: Layout<SvdBank> = {
  async *read(input, readItems) {
    // Reading a large file of another kind would only delay the same failure.
    const tree = await readTree(containerOf(input).holdsDocuments ? closedItems(readItems(input)) : []);
    const subBanks = storedSubBanksIn(tree).map(subBankFrom);
    if (subBanks.length === 0) throw new Failure('contains no SVD bank; make one with gw-svd-bank build');
    yield { subBanks, psd: psdsIn(tree)[0] };
  },
};
