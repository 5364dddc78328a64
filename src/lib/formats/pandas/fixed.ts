/** pandas' fixed format: the columns of each type are one matrix, `blockN_values`, named by `blockN_items`. */
import { Failure } from '../../errors.js';
import { checkLimit } from '../../limits.js';
import { warn } from '../../log.js';
import { type Cell, cellToText, formatNumber, integerCell } from '../../tables/cell.js';
import {
  type Column,
  type NumberArray,
  type Rows,
  cellAt,
  cellsOf,
  rowsFromColumns,
} from '../../tables/rows.js';
import { COMPOUND, readColumns } from '../hdf5/columns.js';
import { type Dataset, type Group, attribute, datasetAt } from '../hdf5/file.js';
import { objectArray } from './pickle.js';
import { decoded, isRowNumbers, pandasAttribute, withTimes } from './values.js';

const BITFIELD = 4;
const BATCH_CELLS = 1 << 20;

function part(group: Group, name: string): Dataset {
  const dataset = datasetAt(group, name);
  if (dataset) return dataset;
  throw new Failure(`the pandas table ${group.path} has no ${name}; regenerate the file`);
}

/** An empty array is stored as one dummy value, with its true shape in an attribute. */
const isEmpty = (dataset: Dataset): boolean => attribute(dataset, 'shape') !== undefined;
const holdsObjects = (dataset: Dataset): boolean => attribute(dataset, 'PSEUDOATOM') === 'object';

/** Undefined for an object that is neither text nor a number. */
function cellOfObject(item: unknown): Cell | undefined {
  if (typeof item === 'bigint') return integerCell(item);
  if (item === null || Number.isNaN(item)) return null;
  return ['string', 'number', 'boolean'].includes(typeof item) ? (item as Cell) : undefined;
}

const objectsIn = (dataset: Dataset): (Cell | undefined)[] =>
  objectArray(Buffer.from((dataset.value as Uint8Array[])[0])).map(cellOfObject);

function wholeColumn(dataset: Dataset, name: string): Column {
  if (isEmpty(dataset)) return { name, values: [] };
  if (holdsObjects(dataset)) return { name, values: objectsIn(dataset).map((cell) => cell ?? null) };
  checkLimit('ARRAY', dataset.shape![0]);
  return withTimes(readColumns(dataset, name, 0, dataset.shape![0])[0], attribute(dataset, 'kind'));
}

/** A column for each level of an index. */
function indexLevels(group: Group, key: string): Column[] {
  const named = (dataset: Dataset, otherwise: string): Column =>
    wholeColumn(dataset, cellToText((pandasAttribute(dataset, 'name') as Cell) ?? otherwise));
  if (attribute(group, `${key}_variety`) !== 'multi') return [named(part(group, key), 'index')];
  return Array.from({ length: Number(attribute(group, `${key}_nlevels`)) }, (_, level) => {
    const labels = named(part(group, `${key}_level${level}`), `level_${level}`);
    return decoded(wholeColumn(part(group, `${key}_label${level}`), labels.name), cellsOf(labels));
  });
}

function namesIn(group: Group, key: string): string[] {
  const levels = indexLevels(group, key).map(cellsOf);
  return levels[0].map((_, index) => levels.map((cells) => cellToText(cells[index])).join('.'));
}

type BlockReader = (start: number, end: number) => Column[];

function everyNth<Values extends NumberArray | unknown[]>(all: Values, first: number, step: number): Values {
  const taken = all.slice(0, all.length / step) as Values;
  for (let row = 0; row < taken.length; row++) taken[row] = all[first + row * step];
  return taken;
}

function objectBlock(dataset: Dataset, names: string[]): BlockReader {
  const cells = objectsIn(dataset);
  const columns = names.flatMap((name, index) => {
    const values = everyNth(cells, index, names.length);
    if (!values.includes(undefined)) return [{ name, values: values as Cell[] }];
    warn(`the column ${name} contains Python objects, and is skipped`);
    return [];
  });
  return (start, end) => columns.map(({ name, values }) => ({ name, values: values.slice(start, end) }));
}

function blockReader(dataset: Dataset, names: string[]): BlockReader {
  if (isEmpty(dataset)) return () => names.map((name) => ({ name, values: [] }));
  if (holdsObjects(dataset)) return objectBlock(dataset, names);
  if ((dataset.shape?.[1] ?? 1) !== names.length)
    throw new Failure(`${dataset.path} does not have a column for each of its names; regenerate the file`);
  const { type } = dataset.metadata;
  return (start, end) => {
    const all = dataset.slice([[start, end]]) as NumberArray | unknown[];
    return names.map((name, index): Column => {
      const values = everyNth(all, index, names.length);
      if (type === BITFIELD)
        return { name, type: 'boolean', values: Array.from(values as Uint8Array, Boolean) };
      if (type !== COMPOUND)
        return withTimes({ name, values: values as NumberArray }, attribute(dataset, 'value_type'));
      const texts = (values as number[][]).map((parts) => parts.map(formatNumber).join('+i'));
      return { name, type: 'complex_16', values: texts };
    });
  };
}

export function* fixedRows(group: Group): Generator<Rows> {
  const isSeries = attribute(group, 'pandas_type') === 'series';
  const levels = indexLevels(group, isSeries ? 'index' : 'axis1');
  const [{ name, values }] = levels;
  const { length } = values;
  const isPlain =
    name === 'index' && isRowNumbers(cellAt(levels[0], 0), cellAt(levels[0], length - 1), length);
  const names = isSeries
    ? [cellToText((pandasAttribute(group, 'name') as Cell) ?? 'values')]
    : namesIn(group, 'axis0');
  const blocks = isSeries
    ? [blockReader(part(group, 'values'), names)]
    : Array.from({ length: Number(attribute(group, 'nblocks')) }, (_, block) =>
        blockReader(part(group, `block${block}_values`), namesIn(group, `block${block}_items`)),
      );
  const index = isPlain ? [] : levels.map((level) => ({ ...level, values: cellsOf(level) }));
  const step = Math.ceil(BATCH_CELLS / (names.length + 1));
  for (let start = 0; start === 0 || start < length; start += step) {
    const end = Math.min(length, start + step);
    yield rowsFromColumns([
      ...index.map((level) => ({
        ...level,
        name: names.includes(level.name) ? `index_${level.name}` : level.name,
        values: level.values.slice(start, end),
      })),
      ...blocks
        .flatMap((read) => read(start, end))
        .sort((a, b) => names.indexOf(a.name) - names.indexOf(b.name)),
    ]);
  }
}
