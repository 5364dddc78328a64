/** The tables of PyCBC's searches, with what the file says of them: triggers, coincidences and found injections. */
import type { Cell } from '../../tables/cell.js';
import { findColumn } from '../../tables/fields.js';
import { type Rows, withColumn } from '../../tables/rows.js';
import { type Group, attribute, datasetAt, groupAt, readHdf5, streamHdf5 } from '../hdf5/file.js';
import type { Input, Item, Layout, Reader } from '../stream.js';
import { withDetectorColumns } from './coincidences.js';
import {
  detectorGroups,
  holdsCoincidences,
  holdsFoundInjections,
  isLiveGroup,
  positiveAttribute,
} from './groups.js';

/** A table that no file stores. */
const ANALYSED_INJECTIONS = 'analysed_injections';

/** A file of injections keeps the parameters that all of them share as attributes, and lists those in static_args. */
function staticParameters(file: Group): [string, Cell][] {
  const names = attribute(file, 'static_args');
  return (Array.isArray(names) ? names.map(String) : []).flatMap((name) => {
    const value = attribute(file, name);
    const cell = typeof value === 'bigint' ? Number(value) : value;
    return typeof cell === 'number' || typeof cell === 'string' ? [[name, cell] as [string, Cell]] : [];
  });
}

function isSearchFile(file: Group): boolean {
  return (
    detectorGroups(file).some(([, group]) => datasetAt(group, 'snr')) ||
    [file, groupAt(file, 'foreground'), groupAt(file, 'background')].some(
      (group) => group && holdsCoincidences(group),
    ) ||
    holdsFoundInjections(file) ||
    staticParameters(file).length > 0
  );
}

/** `background_exc` has the livetime `background_time_exc`, and `background_h1` has `background_time_h1`. */
function livetimeOf(file: Group, group: Group): number | undefined {
  const [, kind, suffix] = /^\/((?:fore|back)ground)(\w*)$/.exec(group.path) ?? [];
  return kind ? positiveAttribute(file, `${kind}_time${suffix}`) : undefined;
}

function interpreted(file: Group, group: Group, rows: Rows, start: number): Rows {
  for (const [name, cell] of group.path === '/' ? staticParameters(file) : [])
    if (!findColumn(rows, name))
      rows = withColumn(rows, { name, values: new Array<Cell>(rows.length).fill(cell) });
  // Live divides χ² by its degrees of freedom. A column, unlike a fact, goes through a pipe.
  const chisq = findColumn(rows, 'chisq');
  if (chisq && isLiveGroup(file, group) && !findColumn(rows, 'reduced_chisq'))
    return withColumn(rows, { ...chisq, name: 'reduced_chisq' });
  if (!findColumn(rows, 'stat') || !holdsCoincidences(group)) return rows;
  const facts = {
    livetimeS: livetimeOf(file, group),
    hasAllSlides:
      group.path === '/' && (detectorGroups(group).length > 0 || attribute(file, 'detector_1') !== undefined),
  };
  return { ...withDetectorColumns(file, group, rows, start), facts };
}

async function* searchTables(file: Group, input: Input, readItems: Reader): AsyncGenerator<Item> {
  const { tables, wantsInjections } = input.options;
  if ((wantsInjections ?? tables?.includes(ANALYSED_INJECTIONS)) && holdsFoundInjections(file)) {
    const { analysedInjections } = await import('./injections.js');
    for (const rows of analysedInjections(file, input.name)) yield { ...rows, table: ANALYSED_INJECTIONS };
    if (wantsInjections || tables?.length === 1) return;
  }
  const counts = new Map<string | undefined, number>();
  for await (const item of readItems(input)) {
    const group = item.kind === 'rows' ? groupAt(file, item.table ?? '/') : undefined;
    if (item.kind !== 'rows' || !group) {
      yield item;
      continue;
    }
    const start = counts.get(item.table) ?? 0;
    counts.set(item.table, start + item.length);
    yield interpreted(file, group, item, start);
  }
}

export const layout: Layout<Item> = {
  recognises: (input) => readHdf5(input, isSearchFile),
  read: (input, readItems) => streamHdf5(input, (file) => searchTables(file, input, readItems)),
};
