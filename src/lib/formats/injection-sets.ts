/** The LVK's sensitivity injections: a group `injections` up to O3 (LIGO-T2100113), a table `events` from O4 (LIGO-T2400110). */
import { JULIAN_YEAR_S } from '../numeric/constants.js';
import { type File, attribute, datasetAt, groupAt, readHdf5 } from './hdf5/file.js';
import type { FileMetadata, Item, Layout } from './stream.js';

const TABLES = ['injections', 'events'];
/** All are in seconds. */
const TIMES = ['analysis_time_s', 'total_analysis_time', 'analysis_time'];

function injectionSetIn(file: File): { table: string; facts: FileMetadata } | undefined {
  for (const table of TABLES) {
    const holder = groupAt(file, table) ?? datasetAt(file, table);
    if (!holder) continue;
    const numberOf = (name: string): number => Number(attribute(holder, name) ?? attribute(file, name));
    const isPositive = (value: number): boolean => value > 0 && value < Infinity;
    const counts = [numberOf('total_generated'), numberOf('n_accepted') + numberOf('n_rejected')];
    const totalInjections = counts.find(isPositive);
    const livetimeS = TIMES.map(numberOf).find(isPositive);
    if (totalInjections) return { table, facts: { totalInjections, livetimeS, farPeriodS: JULIAN_YEAR_S } };
  }
  return undefined;
}

export const layout: Layout<Item> = {
  recognises: (input) => readHdf5(input, (file) => injectionSetIn(file) !== undefined),
  async *read(input, readItems) {
    const { table, facts } = (await readHdf5(input, injectionSetIn))!;
    for await (const item of readItems(input))
      yield item.kind === 'rows' && item.table?.replaceAll('/', '') === table ? { ...item, facts } : item;
  },
};
