/** The samples inside bilby's and PESummary's JSON results, which the stream's reader gives as one large record. */
import { Failure } from '../../errors.js';
import { type Cell, cellToText, isFields } from '../../tables/cell.js';
import { type Column, type Rows, cellAt } from '../../tables/rows.js';
import { type FileRows, type Items, type Layout, onlyRows } from '../stream.js';
import { labelledRows, whole, withLabel } from './label.js';

/** A list, or bilby's `{"__array__": true, "content": [...]}`. */
function listIn(cell: Cell | undefined): Cell[] | undefined {
  const list = isFields(cell) ? cell.content : cell;
  return Array.isArray(list) ? list : undefined;
}

function parametersOf(set: Cell | undefined): Column[] {
  if (!isFields(set)) return [];
  const [names, samples] = [listIn(set.parameter_names), listIn(set.samples)];
  if (names && samples) {
    const rows = samples.map((sample) => listIn(sample) ?? []);
    if (rows.some(({ length }) => length !== names.length))
      throw new Failure('a sample does not have a value for each of parameter_names; make the file again');
    return names.map((name, index) => ({ name: cellToText(name), values: rows.map((row) => row[index]) }));
  }
  return Object.entries(isFields(set.content) ? set.content : set).flatMap(([name, cell]) => {
    const values = listIn(cell);
    return values ? [{ name, values }] : [];
  });
}

/** Undefined if these are ordinary rows. */
export function samplesInDocument(rows: Rows): FileRows[] | undefined {
  if (rows.length !== 1) return undefined;
  const found: FileRows[] = [];
  const add = (set: Cell | undefined, label?: string): void => {
    const columns = parametersOf(set);
    if (columns.length > 0) found.push({ ...labelledRows(columns, label), facts: { tablesAre: 'analyses' } });
  };
  const posterior = rows.columns.find(({ name }) => name === 'posterior');
  if (posterior) add(cellAt(posterior, 0));
  for (const column of found.length > 0 ? [] : rows.columns) {
    const cell = cellAt(column, 0);
    if (!isFields(cell)) continue;
    // PESummary has the label above posterior_samples; its first versions had it below.
    if (column.name !== 'posterior_samples') add(cell.posterior_samples, column.name);
    else for (const [label, set] of Object.entries(cell)) add(set, label);
  }
  return found.length > 0 ? found : undefined;
}

async function* samplesIn(items: Items): AsyncGenerator<FileRows> {
  for await (const rows of onlyRows(items)) yield* samplesInDocument(rows) ?? [rows];
}

export const layout: Layout<FileRows> = {
  takesTable: true,
  read: (input, readItems) => withLabel(samplesIn(readItems(whole(input))), input.options.table),
};
