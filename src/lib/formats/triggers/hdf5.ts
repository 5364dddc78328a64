/** Triggers and samples in HDF5 are ordinary tables, but carry the PSDs and segments that they were made with. */
import { datasetAt, datasetsOf, readHdf5 } from '../hdf5/file.js';
import type { Item, Layout } from '../stream.js';
import { isOmicronTriggers, omicronDetector } from './omicron.js';

const MAIN_CONTENT = /^\/(triggers|samples|posterior)\b|posterior_samples|\/snr$/;

export const layout: Layout<Item> = {
  recognises: (input) =>
    readHdf5(input, (file) => datasetsOf(file).some(({ path }) => MAIN_CONTENT.test(path))),
  async *read(input, readItems) {
    const triggers = await readHdf5(input, (file) => datasetAt(file, 'triggers'));
    const detector = triggers && isOmicronTriggers(triggers) ? omicronDetector(input) : undefined;
    for await (const item of readItems(input))
      yield detector && item.kind === 'rows' ? { ...item, facts: { detector } } : item;
  },
};
