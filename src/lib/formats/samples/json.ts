/** The samples inside bilby's and PESummary's JSON results, which the stream's reader gives as one large record. */
import { Failure } from '../../errors.js';
import { type Cell, type Fields, cellToNumber, cellToText, isFields } from '../../tables/cell.js';
import { type Column, type Rows, recordAt } from '../../tables/rows.js';
import { type FileRows, type Items, type Layout, onlyRows } from '../stream.js';
import { numberedNames } from './chains.js';
import { labelledRows, withoutTableChoice, withLabel } from './label.js';
import { prepareSampleRows } from './prepare.js';

/** A list, or bilby's `{"__array__": true, "content": [...]}`. */
function listIn(cell: Cell | undefined): Cell[] | undefined {
  const list = isFields(cell) ? cell.content : cell;
  return Array.isArray(list) ? list : undefined;
}

function matrixColumns(names: readonly Cell[], samples: readonly Cell[]): Column[] {
  const rows = samples.map((sample) => listIn(sample) ?? []);
  if (rows.some(({ length }) => length !== names.length))
    throw new Failure('a sample does not have a value for each of parameter_names; regenerate the file');
  return names.map((name, index) => ({ name: cellToText(name), values: rows.map((row) => row[index]) }));
}

function parametersOf(set: Cell | undefined): Column[] {
  if (!isFields(set)) return [];
  const [names, samples] = [listIn(set.parameter_names), listIn(set.samples)];
  if (names && samples) return matrixColumns(names, samples);
  return Object.entries(isFields(set.content) ? set.content : set).flatMap(([name, cell]) => {
    const values = listIn(cell);
    return values ? [{ name, values }] : [];
  });
}

/** PESummary's chains are a set of samples each, or one matrix that has a list of steps under each chain. */
function chainsOf(chains: Cell | undefined): Column[][] {
  if (!isFields(chains)) return [];
  const [names, samples] = [listIn(chains.parameter_names), listIn(chains.samples)];
  if (!names || !samples) return Object.values(chains).map(parametersOf);
  return [matrixColumns(names, samples)];
}

/** dynesty's results, saved under their own names. */
function dynestyColumns({ samples, logwt }: Fields): Column[] {
  const [points, values] = [listIn(samples), listIn(logwt)];
  const width = listIn(points?.[0])?.length;
  if (!points || !values || !width) return [];
  return [...matrixColumns(numberedNames(width), points), { name: 'log_weight', values }];
}

/** An object that is nothing but a list of numbers for each parameter. */
function bareColumns(document: Fields): Column[] {
  const columns = parametersOf(document);
  const isParameter = ({ values }: Column): boolean =>
    values.length > 2 &&
    values.length === columns[0].values.length &&
    cellToNumber((values as Cell[])[0]) !== undefined;
  return columns.length === Object.keys(document).length && columns.every(isParameter) ? columns : [];
}

function labelledSets(document: Fields): [label: string | undefined, columns: Column[]][] {
  const nested = parametersOf(document.nested_samples);
  const single = [
    parametersOf(document.posterior),
    parametersOf(document.posterior_samples),
    nested.some(({ name }) => name === 'weights') ? nested : [],
    dynestyColumns(document),
    bareColumns(document),
  ].find(({ length }) => length > 0);
  if (single) return [[undefined, single]];
  return Object.entries(document).flatMap(([name, cell]): [string, Column[]][] => {
    if (!isFields(cell)) return [];
    // PESummary has the label above posterior_samples; its first versions had it below.
    if (name === 'posterior_samples')
      return Object.entries(cell).map(([label, set]) => [label, parametersOf(set)]);
    const sets = cell.posterior_samples ? [parametersOf(cell.posterior_samples)] : chainsOf(cell.mcmc_chains);
    return sets.map((columns) => [name, columns]);
  });
}

/** Undefined if these are ordinary rows. */
export function samplesInDocument(rows: Rows): FileRows[] | undefined {
  if (rows.length !== 1) return undefined;
  const found = labelledSets(recordAt(rows, 0))
    .filter(([, columns]) => columns.length > 0)
    .map(([label, columns]): FileRows => ({
      ...labelledRows(columns, label),
      facts: { tablesAre: 'analyses' },
    }));
  return found.length > 0 ? found : undefined;
}

async function* samplesIn(items: Items): AsyncGenerator<FileRows> {
  for await (const rows of onlyRows(items)) yield* samplesInDocument(rows) ?? [rows];
}

export const layout: Layout<FileRows> = {
  takesTable: true,
  read: (input, readItems) =>
    prepareSampleRows(withLabel(samplesIn(readItems(withoutTableChoice(input))), input.options.table), input),
};
