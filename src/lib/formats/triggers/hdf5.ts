/** Triggers and samples in HDF5 are ordinary tables, but carry the PSDs and segments that they were made with. */
import { datasetsOf, readHdf5 } from '../hdf5/file.js';
import type { Item, Layout } from '../stream.js';

const MAIN_CONTENT = /^\/(triggers|samples|posterior)\b|posterior_samples|\/snr$/;

export const layout: Layout<Item> = {
  recognises: (input) =>
    readHdf5(input, (file) => datasetsOf(file).some(({ path }) => MAIN_CONTENT.test(path))),
  read: (input, readItems) => readItems(input),
};
