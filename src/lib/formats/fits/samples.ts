/** A FITS table as samples or a catalogue. The pixels of a sky map are neither. */
import { wrongKindError } from '../containers.js';
import { layout as tables } from '../samples/tables.js';
import type { FileRows, Layout } from '../stream.js';
import { holdsSkyMap } from './sky-map.js';

export const layout: Layout<FileRows> = {
  takesTable: true,
  async *read(input, readItems) {
    if (await holdsSkyMap(input)) throw wrongKindError(input, 'a table or a stream of records');
    yield* tables.read(input, readItems);
  },
};
