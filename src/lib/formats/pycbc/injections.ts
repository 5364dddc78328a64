/** The output of pycbc_coinc_hdfinjfind, where the found and the missed are lists of indices into `injections`. */
import { Failure } from '../../errors.js';
import { note } from '../../log.js';
import { findColumn } from '../../tables/fields.js';
import { type Column, type Rows, cellsOf, filterRows } from '../../tables/rows.js';
import { type Group, datasetAt, groupAt, readNumbers } from '../hdf5/file.js';
import { tableRows } from '../hdf5/read.js';
import { withDetectorColumns } from './coincidences.js';
import { positiveAttribute } from './groups.js';

const [UNANALYSED, MISSED] = [-2, -1];

/** For each injection, its row among the found, or one of the two marks. */
function outcomesOf(file: Group, count: number): Int32Array {
  const outcomes = new Int32Array(count).fill(UNANALYSED);
  for (const path of ['missed/after_vetoes', 'found_after_vetoes/injection_index'])
    readNumbers(datasetAt(file, path)!).forEach((index, row) => {
      if (outcomes[index] !== UNANALYSED)
        throw new Failure(
          `${path} lists injection ${index}, which is absent or listed twice; regenerate the file`,
        );
      outcomes[index] = path.startsWith('missed') ? MISSED : row;
    });
  return outcomes;
}

/** Whole columns, as cells. */
function foundColumns(file: Group): Column[] {
  const group = groupAt(file, 'found_after_vetoes')!;
  let start = 0;
  const batches = Array.from(tableRows(group), (rows) =>
    withDetectorColumns(file, group, rows, (start += rows.length) - rows.length),
  );
  return (batches[0]?.columns ?? [])
    .map((column, index) => ({ ...column, values: batches.flatMap((rows) => cellsOf(rows.columns[index])) }))
    .filter(({ name }) => name !== 'time' && name !== 'injection_index');
}

/** The injections in analysed time that no veto removed, with `found` and the columns of the candidate that found them. */
export function* analysedInjections(file: Group, name: string): Generator<Rows> {
  const batches = [...tableRows(groupAt(file, 'injections')!)];
  const total = batches.reduce((sum, { length }) => sum + length, 0);
  const outcomes = outcomesOf(file, total);
  const unanalysed = outcomes.filter((outcome) => outcome === UNANALYSED).length;
  if (unanalysed > 0)
    note(
      `${name}: leaving out ${unanalysed} of ${total} injections, which lie in time that was not analysed or was vetoed`,
    );
  const found = foundColumns(file);
  const facts = { livetimeS: positiveAttribute(file, 'foreground_time_exc', 'foreground_time') };
  let next = 0;
  for (const rows of batches) {
    const first = next;
    const own = Array.from(outcomes.subarray(first, (next += rows.length)));
    const added = [
      { name: 'found', type: 'boolean', values: own.map((outcome) => outcome >= 0) },
      ...found.map((column) => ({
        ...column,
        values: own.map((outcome) => (outcome >= 0 ? (column.values as unknown[])[outcome] : null)),
      })),
    ] as Column[];
    const columns = [...rows.columns, ...added.filter((column) => !findColumn(rows, column.name))];
    const place = (row: number): string => `${name}: /injections row ${first + row + 1}`;
    yield filterRows({ ...rows, columns, place, facts }, (row) => own[row] !== UNANALYSED);
  }
}
