/** Omicron's HDF5 and ROOT triggers as the sngl_burst rows that its XML holds. */
import { findColumn } from '../../tables/fields.js';
import type { Rows } from '../../tables/rows.js';
import { entryOfPath } from '../cache.js';
import { type Dataset, type Group, isDataset } from '../hdf5/file.js';
import type { Input } from '../stream.js';
import { bandFields, burstRows, numbers, secondsBetween, times } from './bursts.js';

const FIELDS = ['time', 'tstart', 'tend', 'frequency', 'fstart', 'fend', 'snr'];

export const hasOmicronFields = (names: readonly string[]): boolean =>
  FIELDS.every((field) => names.includes(field));

export function isOmicronTriggers(holder: Group | Dataset): boolean {
  const members =
    isDataset(holder) && holder.path === '/triggers' ? holder.metadata.compound_type?.members : undefined;
  return hasOmicronFields(members?.map(({ name }) => name) ?? []);
}

/** The file does not say which detector it is of, but its name does. */
export function omicronDetector(input: Input): string | undefined {
  const { observatory = '' } = entryOfPath(input.name);
  return /^[A-Z]\d$/.test(observatory) ? observatory : undefined;
}

export function omicronBursts(rows: Rows, input: Input): Rows {
  const [start, stop, snr] = [times(rows, 'tstart'), times(rows, 'tend'), numbers(rows, 'snr')];
  return burstRows(rows, {
    ifo: omicronDetector(input),
    search: 'Omicron',
    peak_time: times(rows, 'time'),
    start_time: start,
    stop_time: stop,
    duration: secondsBetween(start, stop),
    ...bandFields(numbers(rows, 'fstart'), numbers(rows, 'fend')),
    peak_frequency: numbers(rows, 'frequency'),
    amplitude: findColumn(rows, 'amplitude') ? numbers(rows, 'amplitude') : snr.map((rho) => rho ** 2 / 2),
    snr,
  });
}
