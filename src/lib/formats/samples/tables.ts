/** Samples as the rows of any table. */
import { type FileRows, type Layout, onlyRows } from '../stream.js';
import { withoutTableChoice, withLabel } from './label.js';
import { prepareSampleRows } from './prepare.js';

export const layout: Layout<FileRows> = {
  takesTable: true,
  read: (input, readItems) =>
    prepareSampleRows(withLabel(onlyRows(readItems(withoutTableChoice(input))), input.options.table), input),
};
