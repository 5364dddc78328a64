/** The time that a search analysed, in the HDF5 files of PyCBC and Omicron. */
import { Failure } from '../../errors.js';
import { note } from '../../log.js';
import { isDetectorName } from '../../quantities/detector.js';
import type { Flag } from '../../segments/flag.js';
import { type SegmentList, listOf } from '../../segments/list.js';
import { joinName } from '../../segments/names.js';
import { requireColumn, timesOf } from '../../tables/fields.js';
import { rowsFromColumns } from '../../tables/rows.js';
import { entryOfPath } from '../cache.js';
import { readColumns } from '../hdf5/columns.js';
import { type Dataset, type Group, datasetAt, groupAt, readHdf5, streamHdf5 } from '../hdf5/file.js';
import { detectorGroups, isLiveGroup } from '../pycbc/groups.js';
import type { Input, Layout } from '../stream.js';
import { isOmicronTriggers, omicronDetector } from '../triggers/omicron.js';
import { createFlagCollector } from './collector.js';

const TAG = 'SEARCHED';

interface StoredList {
  path: string;
  name: string | undefined;
  /** Only a path chooses it: it is not analysed time, or it repeats the others. */
  isOptional?: boolean;
  read(): SegmentList;
}

function listIn(datasets: readonly Dataset[]): SegmentList {
  const columns = datasets.flatMap((dataset, index) =>
    readColumns(dataset, index === 0 ? 'start' : 'end', 0, dataset.shape?.[0] ?? 0),
  );
  if (columns.some(({ values }) => values.length !== columns[0].values.length))
    throw new Failure(`${datasets[0].path} and its ends differ in length; regenerate the file`);
  const rows = rowsFromColumns(columns);
  const [starts, ends] = ['start', 'end'].map((name) => timesOf(rows, requireColumn(rows, name)));
  return { starts, ends };
}

function pairAt(
  file: Group,
  path: string,
  suffix: string,
  name: string | undefined,
  isOptional?: boolean,
): StoredList[] {
  const pair = ['start', 'end'].flatMap((edge) => datasetAt(file, `${path}/${edge}${suffix}`) ?? []);
  return pair.length === 2 ? [{ path, name, isOptional, read: () => listIn(pair) }] : [];
}

/** Live's files state their span only in their names. */
function liveLists(file: Group, fileName: string): StoredList[] {
  const { span } = entryOfPath(fileName);
  if (!span) return [];
  const read = (): SegmentList => {
    note(`${fileName}: taking the analysed time from the file's name`);
    return listOf([[span.start, span.end]]);
  };
  return detectorGroups(file)
    .filter(([, group]) => isLiveGroup(file, group) && datasetAt(group, 'snr'))
    .map(([ifo]) => ({ path: ifo, name: joinName(ifo, TAG), read }));
}

function coincidentLists(file: Group): StoredList[] {
  const keys = groupAt(file, 'segments')?.keys() ?? [];
  const isCombination = (key: string): boolean => /^([A-Z]\d)+$/.test(key);
  // Files of two detectors used to keep each one's time beside their common time, `coinc`.
  const hasOwnTimes = keys.includes('coinc') && keys.filter(isCombination).every(isDetectorName);
  return keys.flatMap((key) => {
    const isSearched = hasOwnTimes ? key === 'coinc' : isCombination(key);
    const name = isCombination(key) ? joinName(key, TAG) : key === 'coinc' ? TAG : key;
    return pairAt(file, `segments/${key}`, '', name, !isSearched);
  });
}

function omicronLists(file: Group, input: Input): StoredList[] {
  const [triggers, segments] = [datasetAt(file, 'triggers'), datasetAt(file, 'segments')];
  const fields = segments?.metadata.compound_type?.members.map(({ name }) => name) ?? [];
  if (!triggers || !isOmicronTriggers(triggers) || !fields.includes('start') || !fields.includes('end'))
    return [];
  const name = joinName(omicronDetector(input), TAG);
  return [{ path: 'segments', name, read: () => listIn([segments!]) }];
}

/** None if the user names one list by its whole path: that is read as any table of starts and ends is. */
function chosenLists(file: Group, input: Input): StoredList[] {
  const { name, options } = input;
  const all = [
    ...detectorGroups(file).flatMap(([ifo]) => pairAt(file, `${ifo}/search`, '_time', joinName(ifo, TAG))),
    ...liveLists(file, name),
    ...coincidentLists(file),
    ...omicronLists(file, input),
  ];
  const prefix = `/${options.table ?? options.path ?? ''}/`.replace(/\/+/g, '/');
  return all.filter(({ path, isOptional }) =>
    `/${path}/` === prefix
      ? options.table === undefined || isDetectorName(path)
      : !isOptional && `/${path}/`.startsWith(prefix),
  );
}

export const layout: Layout<Flag> = {
  takesTable: true,
  recognises: (input) => readHdf5(input, (file) => chosenLists(file, input).length > 0),
  read: (input) =>
    streamHdf5(input, (file) => {
      const into = createFlagCollector();
      for (const { path, name, read } of chosenLists(file, input))
        into.add(name, 'active', read(), (row) => `${input.name}: /${path} row ${row + 1}`);
      return into.flags();
    }),
};
