/** A coincidence as one flat row: PyCBC keeps each detector's part of it in a subgroup. */
import { basename } from 'node:path/posix';
import { isDetectorName } from '../../quantities/detector.js';
import { findColumn, numbersOf } from '../../tables/fields.js';
import { type Column, type Rows, cellsOf } from '../../tables/rows.js';
import { isCellType, readColumns } from '../hdf5/columns.js';
import { type Group, attribute, datasetAt } from '../hdf5/file.js';
import { detectorGroups } from './groups.js';

/** The columns of each detector, as H1_time and so on. Older files number them, as time1, and name the detectors apart. */
function detectorParts(file: Group, group: Group, rows: Rows, start: number): Map<string, Column[]> {
  const parts = new Map<string, Column[]>();
  const length = (datasetAt(group, 'stat') ?? datasetAt(group, 'injection_index'))?.shape?.[0];
  for (const [ifo, own] of detectorGroups(group)) {
    const columns = own
      .keys()
      .flatMap((name) => datasetAt(own, name) ?? [])
      .filter(({ shape, metadata }) => shape?.length === 1 && shape[0] === length && isCellType(metadata))
      .flatMap((part) => readColumns(part, `${ifo}_${basename(part.path)}`, start, start + rows.length));
    parts.set(ifo, columns);
  }
  for (const number of [1, 2]) {
    const ifo = String(attribute(file, `detector_${number}`));
    if (!isDetectorName(ifo) || parts.has(ifo)) continue;
    const renamed = (name: string): Column[] =>
      [findColumn(rows, `${name}${number}`) ?? []]
        .flat()
        .map((column) => ({ ...column, name: `${ifo}_${name}` }));
    parts.set(ifo, ['time', 'trigger_id'].flatMap(renamed));
  }
  return parts;
}

/**
 * Adds each detector's columns, `ifos` and `time` to the rows of `group` from `start` on. A detector that took no part
 * has the time −1 in the file, and nulls here. At zero lag `time` is the mean over the detectors, as in PyCBC. A slide's
 * times lie far apart, so it takes that of the first detector.
 */
export function withDetectorColumns(file: Group, group: Group, rows: Rows, start: number): Rows {
  const added: Column[] = [];
  const times: [string, Float64Array][] = [];
  for (const [ifo, columns] of detectorParts(file, group, rows, start)) {
    const time = columns.find(({ name }) => name === `${ifo}_time`);
    const own = time && numbersOf(rows, time);
    if (own) times.push([ifo, own]);
    const masked = (column: Column): Column => ({
      ...column,
      values: cellsOf(column).map((cell, row) => (own![row] > 0 ? cell : null)),
    });
    added.push(...(own?.some((value) => !(value > 0)) ? columns.map(masked) : columns));
  }
  if (times.length > 0) {
    const slideColumn = findColumn(rows, 'timeslide_id');
    const slides = slideColumn && numbersOf(rows, slideColumn);
    const [ifos, time] = [new Array<string>(rows.length), new Float64Array(rows.length)];
    for (let row = 0; row < rows.length; row++) {
      const present = times.filter(([, own]) => own[row] > 0);
      const averaged = slides?.[row] ? present.slice(0, 1) : present;
      ifos[row] = present.map(([ifo]) => ifo).join();
      time[row] = averaged.reduce((sum, [, own]) => sum + own[row], 0) / averaged.length;
    }
    added.push(
      { name: 'ifos', type: 'lstring', values: ifos },
      { name: 'time', type: 'real_8', values: time },
    );
  }
  return { ...rows, columns: [...rows.columns, ...added.filter(({ name }) => !findColumn(rows, name))] };
}
