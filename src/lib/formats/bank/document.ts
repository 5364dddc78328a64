/** SVD banks in gstlal's LIGO_LW layout, which the stream carries too. */
import { correlationMatrix } from '../../bank/decompose.js';
import type { SubBank } from '../../bank/svd-bank.js';
import { TEMPLATE_TABLE } from '../../bank/template-rows.js';
import { type Matrix, transposed } from '../../numeric/matrix.js';
import { roundedTo } from '../../numeric/rounding.js';
import type { Spectrum } from '../../signal/series.js';
import { type Fields, cellToNumber, emptyFields } from '../../tables/cell.js';
import { type ColumnTypes, declareTable, noteTypes } from '../../tables/declare.js';
import { type DocumentArray, bareName } from '../../tables/document.js';
import { type Rows, recordAt, rowsFromRecords } from '../../tables/rows.js';
import { type Container, container, descendants, param } from '../ligolw/elements.js';
import { seriesElements } from '../ligolw/series.js';
import type { Item } from '../stream.js';
import { INTEGERS, type StoredPart, type StoredSubBank, storedForm } from './layout.js';

const ELEMENT_NAME = 'gstlal_svd_bank_Bank';

export function isBankElement(name: string | undefined): boolean {
  return name === ELEMENT_NAME || name === 'sgnl_svd_bank_Bank';
}

/** A matrix is stored column after column. */
function arrayElement(name: string, array: Matrix | Float64Array): DocumentArray {
  const lengths = array instanceof Float64Array ? [array.length] : [array.columns, array.rows];
  const values = array instanceof Float64Array ? array : transposed(array).values;
  return {
    kind: 'array',
    attributes: { Type: INTEGERS.has(name) ? 'int_4s' : 'real_8', Name: `${name}:array` },
    dimensions: lengths.map((length) => ({ length, attributes: {} })),
    values: INTEGERS.has(name) ? new Int32Array(values) : values,
  };
}

function* partElements({ params, arrays }: StoredPart): Generator<Item> {
  for (const [name, value] of Object.entries(params)) {
    const type = typeof value === 'string' ? 'lstring' : INTEGERS.has(name) ? 'int_4s' : 'real_8';
    if (value !== undefined) yield param(name, type, value);
  }
  for (const [name, array] of Object.entries(arrays)) if (array) yield arrayElement(name, array);
}

export function tableElements(name: string, records: readonly Fields[]): Generator<Item> {
  return declaredRows(name, rowsFromRecords(records, name));
}

export function* declaredRows(name: string, rows: Rows): Generator<Item> {
  const types: ColumnTypes = new Map();
  noteTypes(types, rows);
  yield declareTable(name, types);
  yield rows;
}

function* subBankElements(bank: SubBank): Generator<Item> {
  const stored = storedForm(bank);
  yield* tableElements(TEMPLATE_TABLE, stored.rows);
  yield* partElements(stored);
  // Only sgnl reads these. They are half of the file's numbers, so they get no more digits than they merit.
  for (const [part, matrix] of Object.entries(correlationMatrix(bank))) {
    const values = matrix.values.map((value) => roundedTo(value, 1e6));
    yield arrayElement(`bank_correlation_matrix_${part}`, { ...matrix, values });
  }
  for (const slice of stored.slices) yield* container(undefined, partElements(slice));
}

export async function* bankDocument(
  subBanks: AsyncIterable<SubBank> | Iterable<SubBank>,
  psd: Spectrum | undefined,
): AsyncGenerator<Item> {
  yield { kind: 'open', tag: 'LIGO_LW', attributes: {} };
  for await (const bank of subBanks) yield* container(ELEMENT_NAME, subBankElements(bank));
  if (psd) yield* container('psd', seriesElements(psd));
  yield { kind: 'close', tag: 'LIGO_LW' };
}

function storedPart({ leaves, arrays }: Container): StoredPart {
  const part: StoredPart = { params: emptyFields(), arrays: emptyFields() };
  for (const { attributes, text } of leaves) part.params[bareName(attributes.Name, 'param')] = text;
  for (const { attributes, dimensions, values: cells } of arrays) {
    const values =
      cells instanceof Float64Array
        ? cells
        : Float64Array.from(cells as Iterable<number>, (cell) => cellToNumber(cell) ?? NaN);
    const [rows, columns] = dimensions.map(({ length }) => length);
    part.arrays[bareName(attributes.Name, 'array')] =
      dimensions.length === 2 ? transposed({ rows, columns, values }) : values;
  }
  return part;
}

export function storedSubBanksIn(tree: Container): StoredSubBank[] {
  return descendants(tree)
    .filter(({ attributes }) => isBankElement(attributes.Name))
    .map((element) => {
      const batches = element.tables.find(({ header }) => header.name === TEMPLATE_TABLE)?.batches ?? [];
      const rows = batches.flatMap((batch) =>
        Array.from({ length: batch.length }, (_, row) => recordAt(batch, row)),
      );
      return { ...storedPart(element), rows, slices: element.containers.map(storedPart) };
    });
}
