/** Flags in gwpy's HDF5 layout, and the quality masks of GWOSC's strain files. */
import { Failure } from '../../errors.js';
import { checkLimit } from '../../limits.js';
import type { Flag, FlagMetadata } from '../../segments/flag.js';
import { type Segment, type SegmentList, allocateList, listOf } from '../../segments/list.js';
import { joinName } from '../../segments/names.js';
import type { Cell } from '../../tables/cell.js';
import { type Gps, SECOND, gpsFromSeconds, isFiniteGps } from '../../time/gps.js';
import {
  type Dataset,
  type Group,
  datasetsUnderPath,
  attribute,
  datasetAt,
  datasetsOf,
  groupAt,
  isDataset,
  readHdf5,
  readNumbers,
  streamHdf5,
  walk,
} from '../hdf5/file.js';
import type { Layout } from '../stream.js';
import { type FlagCollector, createFlagCollector } from './collector.js';
import { metadataFromFields, textIn } from './metadata.js';
import { TIME_FIELDS } from './split-times.js';

/** Where a list with no name is kept. */
export const UNNAMED_PATH = 'segments';

const ROWS_PER_READ = 1 << 15;

const fieldsOf = (dataset: Dataset): string[] =>
  dataset.metadata.compound_type?.members.map(({ name }) => name) ?? [];

const isList = (dataset: Dataset): boolean => TIME_FIELDS.every((name) => fieldsOf(dataset).includes(name));

function timeOf(seconds: number | bigint, nanoseconds: number | bigint): Gps {
  if (!Number.isFinite(Number(nanoseconds)))
    throw new Failure(`a time has ${nanoseconds} nanoseconds; regenerate the file`);
  const whole = typeof seconds === 'bigint' ? seconds * SECOND : gpsFromSeconds(seconds);
  const time = whole + BigInt(Math.round(Number(nanoseconds)));
  if (isFiniteGps(time)) return time;
  throw new Failure(`${seconds} is out of range for a time in GPS seconds; regenerate the file`);
}

function readList(dataset: Dataset): SegmentList {
  const count = dataset.shape?.[0] ?? 0;
  checkLimit('ARRAY', 4 * count);
  if (count > 0 && !isList(dataset))
    throw new Failure(`${dataset.path} is not a segment list; it needs the fields ${TIME_FIELDS.join(', ')}`);
  const [start, startNs, end, endNs] = TIME_FIELDS.map((name) => fieldsOf(dataset).indexOf(name));
  const list = allocateList(count);
  for (let from = 0; from < count; from += ROWS_PER_READ) {
    const rows = dataset.slice([[from, Math.min(count, from + ROWS_PER_READ)]]) as (number | bigint)[][];
    rows.forEach((row, index) => {
      list.starts[from + index] = timeOf(row[start], row[startNs]);
      list.ends[from + index] = timeOf(row[end], row[endNs]);
    });
  }
  return list;
}

function metadataOf(group: Group): FlagMetadata {
  const cell = (name: string): Cell | undefined => attribute(group, name) as Cell | undefined;
  const [startPad, endPad] = Array.from((attribute(group, 'padding') ?? []) as Iterable<Cell>);
  const fields = Object.fromEntries(
    ['label', 'description', 'category', 'isgood'].map((name) => [name, cell(name)]),
  );
  return metadataFromFields({ ...fields, start_pad: startPad, end_pad: endPad });
}

/** A set bit means that the second is good. The names of the bits differ from run to run. */
function collectMask(
  into: FlagCollector,
  mask: Dataset,
  names: Dataset,
  ifo: string | undefined,
  file: string,
): void {
  const values = readNumbers(mask);
  const [start, step] = ['Xstart', 'Xspacing'].map((name) => gpsFromSeconds(Number(attribute(mask, name))));
  const timeAt = (index: number): Gps => start + BigInt(index) * step;
  (names.value as string[]).forEach((tag, bit) => {
    const isSet = (index: number): boolean => ((values[index] >>> bit) & 1) === 1;
    const active: Segment[] = [];
    for (let index = 0; index < values.length; index++) {
      const first = index;
      while (index < values.length && isSet(index)) index++;
      if (index > first) active.push([timeAt(first), timeAt(index)]);
    }
    const name = joinName(ifo, tag);
    into.add(name, 'active', listOf(active), () => file);
    into.add(name, 'known', listOf([[start, timeAt(values.length)]]), () => file);
  });
}

/** The flags at or under `path`. */
export function hdf5FlagsIn(root: Group, file: string, path = '/'): Flag[] {
  const top = groupAt(root, path) ?? datasetAt(root, path);
  if (!top) throw new Failure(`has nothing at ${path}; omit --input-path to read every flag`);
  const into = createFlagCollector();
  const inFlags = new Set<string>();
  for (const entity of isDataset(top) ? [top] : [top, ...walk(top)]) {
    const ownName = entity.path.replace(/^\/+/, '');
    const pathName = ownName === UNNAMED_PATH ? undefined : ownName || undefined;
    if (isDataset(entity)) {
      if (isList(entity) && !inFlags.has(entity.path))
        into.add(pathName, 'active', readList(entity), () => file);
      continue;
    }
    const active = datasetAt(entity, 'active');
    const known = datasetAt(entity, 'known') ?? datasetAt(entity, 'valid');
    if (active && known) {
      const name = textIn(attribute(entity, 'name') as Cell | undefined) ?? pathName;
      into.declare(name, metadataOf(entity));
      into.add(name, 'active', readList(active), () => file);
      into.add(name, 'known', readList(known), () => file);
      inFlags.add(active.path).add(known.path);
    }
    for (const kind of ['DQ', 'Inj']) {
      const [mask, names] = [datasetAt(entity, `${kind}mask`), datasetAt(entity, `${kind}Shortnames`)];
      if (mask && names)
        collectMask(into, mask, names, textIn(datasetAt(root, 'meta/Detector')?.value as Cell), file);
    }
  }
  return into.flags();
}

const holdsSegments = (dataset: Dataset): boolean =>
  isList(dataset) || /\/(active|(DQ|Inj)mask)$/.test(dataset.path);

export const layout: Layout<Flag> = {
  takesTable: true,
  recognises: (input) =>
    input.options.path !== undefined ||
    // The tables of a converted document have the same fields, but must be joined.
    readHdf5(input, (file) => !datasetAt(file, 'segment_definer') && datasetsOf(file).some(holdsSegments)),
  read: (input) =>
    streamHdf5(input, (file) => {
      const { path, table } = input.options;
      datasetsUnderPath(table, datasetsOf(file).filter(holdsSegments));
      const flags = hdf5FlagsIn(file, input.name, table ?? path);
      if (flags.length > 0) return flags;
      throw new Failure(
        'contains no segments; give flags that gwpy or gw-segments wrote, or strain from GWOSC',
      );
    }),
};
