/** PyCBC's LIGO_LW documents, whose sngl_inspiral holds a reduced χ² beside a chisq_dof above 1. */
import { cellToText } from '../../tables/cell.js';
import { findColumn } from '../../tables/fields.js';
import { type Rows, cellsOf, sliceRows } from '../../tables/rows.js';
import type { Input, Item, Reader } from '../stream.js';

/** The process of Live's uploads and of the offline search's results. */
const PROGRAM = 'pycbc';

function textsIn(rows: Rows, name: string): string[] {
  const column = findColumn(rows, name);
  return column ? cellsOf(column).map(cellToText) : [];
}

/** A merged document may hold other programs' triggers too, so the rows go in runs of one kind. */
function* marked(rows: Rows, programs: ReadonlyMap<string, string>): Generator<Rows> {
  const isOnlyProgram = [...programs.values()].every((program) => program === PROGRAM);
  const ids = textsIn(rows, 'process_id');
  const isReduced = (row: number): boolean => isOnlyProgram || programs.get(ids[row]) === PROGRAM;
  for (let start = 0, end = 0; start < rows.length; start = end) {
    while (end < rows.length && isReduced(end) === isReduced(start)) end++;
    const run = sliceRows(rows, start, end);
    yield isReduced(start) ? { ...run, facts: { ...run.facts, isChisqReduced: true } } : run;
  }
}

/** Reads a document in any container, and marks the triggers that PyCBC wrote. */
export async function* withChisqConvention(input: Input, read: Reader): AsyncGenerator<Item> {
  const { tables } = input.options;
  const addsProcess = tables?.includes('sngl_inspiral') === true && !tables.includes('process');
  const options = addsProcess ? { ...input.options, tables: [...tables, 'process'] } : input.options;
  const programs = new Map<string, string>();
  let hasPycbc = false;
  for await (const item of read({ ...input, options })) {
    if (item.kind === 'table' && item.name === 'process') {
      programs.clear();
      hasPycbc = false;
    }
    if (item.kind === 'rows' && item.table === 'process') {
      const [ids, names] = [textsIn(item, 'process_id'), textsIn(item, 'program')];
      names.forEach((name, row) => programs.set(ids[row], name));
      hasPycbc ||= names.includes(PROGRAM);
      if (addsProcess) continue;
    }
    if (hasPycbc && item.kind === 'rows' && item.table === 'sngl_inspiral' && item.length > 0)
      yield* marked(item, programs);
    else yield item;
  }
}
