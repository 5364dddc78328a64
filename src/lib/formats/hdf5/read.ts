/** Tables anywhere in an HDF5 file: compound datasets (astropy, Omicron), and groups with a dataset per column (PyCBC). */
import { basename } from 'node:path/posix';
import { Failure } from '../../errors.js';
import { warn } from '../../log.js';
import { yieldToEventLoop } from '../../io/scratch.js';
import { checkLimit } from '../../limits.js';
import { tableHeader } from '../../tables/document.js';
import { type Column, type Rows, cellsOf, rowsFromColumns } from '../../tables/rows.js';
import type { Input, Item } from '../stream.js';
import { isOmicronTriggers, omicronBursts } from '../triggers/omicron.js';
import { COMPOUND, FLOAT, isCellType, readColumns } from './columns.js';
import {
  type Dataset,
  type Group,
  childOf,
  contentsOf,
  datasetAt,
  groupAt,
  isDataset,
  isGroup,
  streamHdf5,
  withoutAliases,
} from './file.js';

const BATCH_BYTES = 1 << 22;
const BATCH_ROWS = 1 << 16;

/** What PyCBC keeps beside the columns of its triggers, and what astropy keeps beside a table. */
const PYCBC_EXTRAS = ['psd', 'gates', 'loudest', 'template_boundaries'];
export const ASTROPY_NOTES = '.__table_column_meta__';

const lengthOf = (dataset: Dataset): number => dataset.shape![0];

function isCompoundTable(dataset: Dataset): boolean {
  const { metadata } = dataset;
  return metadata.type === COMPOUND && !isCellType(metadata) && dataset.shape?.length === 1;
}

function candidateColumns(group: Group): Dataset[] {
  const names = group.keys();
  const isTriggers = names.includes('end_time') || names.every((name) => PYCBC_EXTRAS.includes(name));
  return names
    .filter((name) => !name.endsWith(ASTROPY_NOTES) && !(isTriggers && PYCBC_EXTRAS.includes(name)))
    .map((name) => childOf(group, name))
    .filter(isDataset)
    .filter(({ shape, metadata, path }) => {
      if (shape?.length === 1 && metadata.type === FLOAT && !isCellType(metadata))
        warn(`${path} contains ${8 * metadata.size}-bit floats, and is skipped`);
      return shape?.length === 1 && isCellType(metadata);
    });
}

/** The datasets of the length that most of them have; none if two lengths tie. */
function columnDatasets(group: Group): Dataset[] {
  const candidates = candidateColumns(group);
  const counts = new Map<number, number>();
  for (const dataset of candidates) counts.set(lengthOf(dataset), (counts.get(lengthOf(dataset)) ?? 0) + 1);
  const [first, second] = [...counts].sort((a, b) => b[1] - a[1]);
  if (!second) return candidates;
  if (first[1] === second[1]) {
    warn(
      `the datasets in ${group.path} differ in length, so they do not form a table; -t PATH reads one of them`,
    );
    return [];
  }
  for (const dataset of candidates)
    if (lengthOf(dataset) !== first[0])
      warn(
        `${dataset.path} has ${lengthOf(dataset)} values where the table has ${first[0]} rows, and is skipped`,
      );
  return candidates.filter((dataset) => lengthOf(dataset) === first[0]);
}

/** Astropy marks the nulls of a column X in a column X.mask. */
function applyMasks(columns: Column[]): Column[] {
  const byName = new Map(columns.map((column) => [column.name, column]));
  return columns
    .filter(({ name }) => !(name.endsWith('.mask') && byName.has(name.slice(0, -'.mask'.length))))
    .map((column) => {
      const mask = byName.get(`${column.name}.mask`);
      const isNull = mask ? cellsOf(mask) : [];
      if (!isNull.some(Boolean)) return column;
      return { ...column, values: cellsOf(column).map((cell, row) => (isNull[row] ? null : cell)) };
    });
}

/** One table, in batches that have no name yet. An empty table gives one batch, for its columns. */
export function* tableRows(holder: Group | Dataset): Generator<Rows> {
  const datasets = isGroup(holder) ? columnDatasets(holder) : [holder];
  if (datasets.length === 0) return;
  checkLimit('COLUMNS', datasets.length);
  const length = lengthOf(datasets[0]);
  checkLimit('ARRAY', length);
  const rowBytes = datasets.reduce((sum, { metadata }) => sum + metadata.size, 0);
  const chunkRows = datasets[0].metadata.chunks?.[0] ?? 1;
  const wanted = Math.min(BATCH_ROWS, Math.ceil(BATCH_BYTES / rowBytes));
  // The library inflates a whole chunk for any part of it, and keeps nothing between reads.
  const step =
    chunkRows * rowBytes > 16 * BATCH_BYTES ? 16 * wanted : Math.ceil(wanted / chunkRows) * chunkRows;
  for (let start = 0; start === 0 || start < length; start += step) {
    const end = Math.min(length, start + step);
    const columns = datasets.flatMap((dataset) => readColumns(dataset, basename(dataset.path), start, end));
    yield rowsFromColumns(applyMasks(columns));
  }
}

const withoutSlashes = (path: string): string => path.replace(/^\/+|\/+$/g, '');

async function* namedRows(
  holder: Group | Dataset,
  table: string | undefined,
  file: string,
): AsyncGenerator<Rows> {
  let count = 0;
  for (const batch of tableRows(holder)) {
    const first = count + 1;
    count += batch.length;
    yield { ...batch, table, place: (row) => `${file}: ${holder.path} row ${first + row}` };
    await yieldToEventLoop();
  }
}

const isTable = (holder: Group | Dataset): boolean =>
  isGroup(holder) ? candidateColumns(holder).length > 0 : isCompoundTable(holder);

async function* allTables(holders: readonly (Group | Dataset)[], input: Input): AsyncGenerator<Rows> {
  let isFound = false;
  for (const holder of withoutAliases(holders.filter(isTable))) {
    for await (const rows of namedRows(holder, withoutSlashes(holder.path) || undefined, input.name)) {
      isFound = true;
      yield rows;
    }
  }
  // PyCBC Live writes a file with only a PSD when it finds no trigger.
  const isBare = (group: Group): boolean =>
    group.keys().every((name) => PYCBC_EXTRAS.includes(name) || groupAt(group, name));
  if (!isFound && !holders.filter(isGroup).every(isBare))
    throw new Failure(
      'contains no table; a table is a compound dataset, or a group of datasets of equal length',
    );
}

async function* chosenTables(
  holders: readonly (Group | Dataset)[],
  input: Input,
  tables: readonly string[],
): AsyncGenerator<Item> {
  let isFound = false;
  for (const holder of holders) {
    const asked = tables.find((name) => withoutSlashes(name) === withoutSlashes(holder.path));
    const asBursts = tables.includes('sngl_burst') && isOmicronTriggers(holder);
    if (asked === undefined && !asBursts) continue;
    if (
      isDataset(holder) &&
      !isCompoundTable(holder) &&
      !(holder.shape?.length === 1 && isCellType(holder.metadata))
    )
      throw new Failure(`${holder.path} is neither a table nor a column; name another with -t`);
    isFound = true;
    for await (const rows of namedRows(holder, asked, input.name)) {
      if (asked !== undefined) yield rows;
      if (asBursts) yield omicronBursts(rows, input);
    }
  }
  if (isFound) return;
  const others = holders.filter(isTable);
  // A file that is one table with no name, such as a PyCBC bank, serves for any, as CSV does.
  if (others.length === 1 && others[0].path === '/')
    return yield* namedRows(others[0], undefined, input.name);
  // Bare headers let the caller say what there is.
  for (const { path } of others)
    yield { ...tableHeader({ Name: path }, []), name: withoutSlashes(path) || '/' };
}

/** A table is named for its path. The root group has no name, and is asked for as `/`. */
export function readHdf5Tables(input: Input): AsyncGenerator<Item> {
  const { tables } = input.options;
  return streamHdf5<Item>(input, (file) => {
    if (!tables && datasetAt(file, 'strain/Strain'))
      throw new Failure('contains strain, not a table; give it to gw-whiten, or name a dataset with -t');
    const holders = [file, ...contentsOf(file)];
    return tables ? chosenTables(holders, input, tables) : allTables(holders, input);
  });
}
