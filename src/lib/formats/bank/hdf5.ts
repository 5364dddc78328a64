/** SVD banks in HDF5: a group for each sub-bank and slice, with gstlal's names, and matrices row after row. */
import type { SubBank, SvdBank } from '../../bank/svd-bank.js';
import { TEMPLATE_TABLE } from '../../bank/template-rows.js';
import { warn } from '../../log.js';
import type { FileMaker } from '../../io/target.js';
import { Failure, quote } from '../../errors.js';
import { checkLimit } from '../../limits.js';
import type { Spectrum } from '../../signal/series.js';
import {
  type Cell,
  type Fields,
  cellToNumber,
  cellToText,
  emptyFields,
  integerCell,
  shortenFloat32,
} from '../../tables/cell.js';
import { schemaOf } from '../../tables/schema.js';
import {
  type Dataset,
  type File,
  type Group,
  attribute,
  datasetAt,
  groupAt,
  hdf5Content,
  isDataset,
  readHdf5,
  readNumbers,
  streamHdf5,
} from '../hdf5/file.js';
import type { Layout } from '../stream.js';
import { type StoredPart, type StoredSubBank, storedForm, subBankFrom } from './layout.js';

const FORMAT = 'gwkit_svd_bank';

function numbered(prefix: string, index: number): string {
  return `${prefix}_${String(index).padStart(4, '0')}`;
}

function writeAttributes(owner: Group | Dataset, fields: Fields): void {
  for (const [name, value] of Object.entries(fields)) {
    if (typeof value === 'number') owner.create_attribute(name, value, [], '<d');
    else if (value !== undefined) owner.create_attribute(name, cellToText(value));
  }
}

function writePart(group: Group, { params, arrays }: StoredPart): void {
  writeAttributes(group, params);
  for (const [name, array] of Object.entries(arrays)) {
    if (array instanceof Float64Array) group.create_dataset({ name, data: array });
    else if (array) group.create_dataset({ name, data: array.values, shape: [array.rows, array.columns] });
  }
}

/** In the standard type where that holds the cells; else as text or 64 bits, so that old-style and long IDs stay whole. */
function columnData(
  cells: readonly (Cell | undefined)[],
  type: string | undefined,
): string[] | Float64Array | Float32Array | Int32Array | BigInt64Array {
  const filled = cells.filter((cell) => cellToText(cell) !== '');
  // In a column of no known type, text such as 007 is a label; only NaN and the infinities travel as text.
  const isLabel = (cell: Cell | undefined): boolean =>
    typeof cell === 'string' && !/^(nan|-?inf)$/.test(cell);
  const isText = type === undefined ? filled.some(isLabel) : type === 'lstring';
  if (isText || filled.some((cell) => cellToNumber(cell) === undefined)) return cells.map(cellToText);
  const numbers = cells.map((cell) => cellToNumber(cell) ?? (type === undefined ? NaN : 0));
  if (type === 'real_4') return new Float32Array(numbers);
  if (type === 'real_8' || !numbers.every((value) => Number.isInteger(value) && Math.abs(value) < 2 ** 63))
    return new Float64Array(numbers);
  if (numbers.every((value) => value === (value | 0))) return new Int32Array(numbers);
  return BigInt64Array.from(cells, (cell, row) => (typeof cell === 'bigint' ? cell : BigInt(numbers[row])));
}

/** The standard columns among these, in their usual order and with their types, and then the others. */
function typedColumns(names: readonly string[]): { name: string; type?: string }[] {
  const { columns } = schemaOf(TEMPLATE_TABLE)!;
  return [
    ...[...columns.values()].filter(({ name }) => names.includes(name)),
    ...names.filter((name) => !columns.has(name)).map((name) => ({ name })),
  ];
}

function writeRows(group: Group, rows: readonly Fields[]): void {
  for (const { name, type } of typedColumns(Object.keys(rows[0]))) {
    const cells = rows.map((row) => row[name]);
    if (/^\.?$|\//.test(name)) warn(`leaving out the column ${quote(name)}, whose name is not valid in HDF5`);
    else group.create_dataset({ name, data: columnData(cells, type) });
  }
}

export function bankHdf5(
  subBanks: AsyncIterable<SubBank> | Iterable<SubBank>,
  psd: Spectrum | undefined,
): FileMaker {
  return hdf5Content(async (file) => {
    let count = 0;
    for await (const bank of subBanks) {
      const stored = storedForm(bank);
      const group = file.create_group(numbered('bank', count++));
      writePart(group, stored);
      writeRows(group.create_group(TEMPLATE_TABLE), stored.rows);
      stored.slices.forEach((slice, index) => writePart(group.create_group(numbered('slice', index)), slice));
    }
    writeAttributes(file, { format: FORMAT });
    if (!psd) return;
    const { ifo, epoch } = psd.fields;
    writeAttributes(file.create_dataset({ name: 'psd', data: psd.values }), {
      f0: psd.f0Hz,
      delta_f: psd.deltaFHz,
      ifo,
      epoch,
    });
  });
}

function readAttributes(owner: Group | Dataset): Fields {
  const fields = emptyFields();
  for (const [name, { value }] of Object.entries(owner.attrs)) fields[name] = value as Cell;
  return fields;
}

function datasetsOf(group: Group | undefined): [string, Dataset][] {
  const children = group?.keys().map((name) => [name, group.get(name)]) ?? [];
  return children.filter((child): child is [string, Dataset] => isDataset(child[1]));
}

function numberedGroups(parent: Group, prefix: string): Group[] {
  const names = parent.keys().filter((name) => name.startsWith(`${prefix}_`));
  return names.sort((a, b) => a.length - b.length).flatMap((name) => groupAt(parent, name) ?? []);
}

function readPart(group: Group): StoredPart {
  const arrays: StoredPart['arrays'] = emptyFields();
  for (const [name, dataset] of datasetsOf(group)) {
    const [values, shape] = [readNumbers(dataset), dataset.shape ?? []];
    arrays[name] = shape.length === 2 ? { rows: shape[0], columns: shape[1], values } : values;
  }
  return { params: readAttributes(group), arrays };
}

function readCells(dataset: Dataset, type: string | undefined): Cell[] {
  checkLimit(
    'ARRAY',
    (dataset.shape ?? []).reduce((count, length) => count * length, 1),
  );
  const { value } = dataset;
  if (value instanceof BigInt64Array) return Array.from(value, integerCell);
  if (Array.isArray(value) && value.every((cell) => typeof cell === 'string')) return value;
  return Array.from(readNumbers(dataset), (number) => (type === 'real_4' ? shortenFloat32(number) : number));
}

function readRows(group: Group | undefined): Fields[] {
  const datasets = new Map(datasetsOf(group));
  const rows: Fields[] = [];
  for (const { name, type } of typedColumns([...datasets.keys()])) {
    const cells = readCells(datasets.get(name)!, type);
    if (rows.length > 0 && cells.length !== rows.length)
      throw new Failure(`the column ${name} is not as long as the others`);
    cells.forEach((cell, row) => ((rows[row] ??= emptyFields())[name] = cell));
  }
  return rows;
}

function storedSubBanksOf(file: File): StoredSubBank[] {
  return numberedGroups(file, 'bank').map((group) => ({
    ...readPart(group),
    rows: readRows(groupAt(group, TEMPLATE_TABLE)),
    slices: numberedGroups(group, 'slice').map(readPart),
  }));
}

function psdOf(file: File): Spectrum | undefined {
  const dataset = datasetAt(file, 'psd');
  if (!dataset) return undefined;
  const { f0, delta_f: deltaF, ...fields } = readAttributes(dataset);
  const [f0Hz, deltaFHz] = [cellToNumber(f0) ?? NaN, cellToNumber(deltaF) ?? NaN];
  if (!(f0Hz >= 0 && deltaFHz > 0))
    throw new Failure('the PSD lacks its f0 or delta_f; build the bank again');
  return { kind: 'spectrum', f0Hz, deltaFHz, values: readNumbers(dataset), fields };
}

export const layout: Layout<SvdBank> = {
  recognises: (input) => readHdf5(input, (file) => attribute(file, 'format') === FORMAT),
  read: (input) =>
    streamHdf5(input, (file) => {
      const subBanks = storedSubBanksOf(file).map(subBankFrom);
      if (subBanks.length === 0) throw new Failure('contains no SVD bank; make one with gw-svd-bank build');
      return [{ subBanks, psd: psdOf(file) }];
    }),
};
