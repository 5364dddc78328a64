/** The time that Omicron analysed. Its `metadata` tree has a start and an end too, which are no segments. */
import type { Flag } from '../../segments/flag.js';
import { layout as amongTables } from '../segments/read-items.js';
import type { Layout } from '../stream.js';

export const layout: Layout<Flag> = {
  takesTable: true,
  read(input, readItems) {
    const { table = 'segments' } = input.options;
    return amongTables.read({ ...input, options: { ...input.options, table, tables: [table] } }, readItems);
  },
};
