/** Samples as the rows of any table. */
import { type FileRows, type Layout, onlyRows } from '../stream.js';
import { whole, withLabel } from './label.js';
import { prepared } from './prepare.js';

export const layout: Layout<FileRows> = {
  takesTable: true,
  read: (input, readItems) =>
    prepared(withLabel(onlyRows(readItems(whole(input))), input.options.table), input),
};
