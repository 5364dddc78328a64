/** Keeps, of any number of rows, only the numbers that a plan draws. */
import { note, warn } from '../log.js';
import { checkLimit } from '../limits.js';
import { cellToNumber, cellToText } from '../tables/cell.js';
import { columnIn, columnNamed } from '../quantities/derived.js';
import { selectorFor } from '../quantities/selector.js';
import { type Weights, absoluteWeights, lnWeights, weightReader } from '../quantities/weights.js';
import { MissingColumn, findColumn, numbersOf, timesOf } from '../tables/fields.js';
import { type Column, type Rows, cellAt, filterRows } from '../tables/rows.js';
import { Failure } from '../errors.js';
import { type RowGroup, type PlotPlan, isTimeName } from './plan.js';

/** A picture cannot tell more apart. */
const MOST_GROUPS = 1000;

function columnNumbers(rows: Rows, column: Column): Float64Array {
  const first = cellAt(column, 0);
  const isDates = typeof first === 'string' && cellToNumber(first) === undefined && isTimeName(column.name);
  if (isDates || (column.type === 'gps' && column.values instanceof BigInt64Array))
    return Float64Array.from(timesOf(rows, column), (time) => Number(time) / 1e9);
  const values = numbersOf(rows, column, NaN);
  const companion = findColumn(rows, `${column.name}_ns`);
  if (!companion) return values;
  const nanoseconds = numbersOf(rows, companion, 0);
  return values.map((seconds, row) => seconds + nanoseconds[row] / 1e9);
}

type Reader = (rows: Rows) => Float64Array;

/** A column of just that name, stored or derived, or else an expression. */
async function readerOf(name: string, sample: Rows): Promise<Reader> {
  const selector = columnIn(sample, name) ? undefined : await selectorFor(name);
  const read: Reader = (rows) => selector?.numbers(rows, NaN) ?? columnNumbers(rows, columnNamed(rows, name));
  read(sample);
  return (rows) => {
    try {
      return read(rows);
    } catch (error) {
      // Records of a stream need not all have the same fields.
      if (error instanceof MissingColumn) return new Float64Array(rows.length).fill(NaN);
      throw error;
    }
  };
}

export interface Gatherer {
  add(rows: Rows): void;
  /** Call it once, at the end. */
  groups(source: string): RowGroup[];
}

interface Growing {
  name: string;
  panel: string;
  count: number;
  columns: Float64Array[];
}

export async function createGatherer(plan: Omit<PlotPlan, 'draw'>, sample: Rows): Promise<Gatherer> {
  const names = [...new Set(plan.numbers)];
  const readers = await Promise.all(names.map((name) => readerOf(name, sample)));
  const needed = (plan.needed ?? names).map((name) => names.indexOf(name));
  const keyNames = [...(plan.panelBy ? [plan.panelBy] : []), ...plan.by];
  for (const name of keyNames) columnNamed(sample, name);
  const growing = new Map<string, Growing>();
  const weigh = plan.weighted && (await weightReader(plan.weighted));
  // Once there are weights, they follow the other columns of each group.
  let weights: Weights | undefined;
  let skipped = 0;

  function groupOf(keys: string[]): Growing {
    const id = keys.join('\0');
    const known = growing.get(id);
    if (known) return known;
    if (growing.size === MOST_GROUPS)
      throw new Failure(
        `${keyNames.join(', ')} divides the rows into over ${MOST_GROUPS} groups; choose another --by, or --by none`,
      );
    // A bare number says little in a legend, so it gets its column's name.
    const words = keys.map((key, index) =>
      cellToNumber(key) === undefined ? key : `${keyNames[index]} ${key}`,
    );
    const panel = plan.panelBy ? words.shift()! : '';
    const columns = Array.from({ length: names.length + (weights ? 1 : 0) }, () => new Float64Array(64));
    growing.set(id, { name: words.filter(Boolean).join(', '), panel, count: 0, columns });
    return growing.get(id)!;
  }

  function append(group: Growing, values: readonly Float64Array[], row: number): void {
    if (group.count === group.columns[0].length) {
      checkLimit('ARRAY', 2 * group.count);
      group.columns = group.columns.map((full) => {
        const larger = new Float64Array(2 * full.length);
        larger.set(full);
        return larger;
      });
    }
    for (let index = 0; index < values.length; index++)
      group.columns[index][group.count] = values[index][row];
    group.count++;
  }

  return {
    add(all) {
      let values = readers.map((read) => read(all));
      const rows = filterRows(all, (row) => needed.every((index) => Number.isFinite(values[index][row])));
      skipped += all.length - rows.length;
      if (rows.length === 0) return;
      if (rows.length < all.length) values = readers.map((read) => read(rows));
      const own = weigh?.(rows);
      if (own) values.push(((weights ??= own).isLog ? lnWeights : absoluteWeights)(own));
      const keys = keyNames.map((name) => columnIn(rows, name));
      const only = keys.length === 0 ? groupOf([]) : undefined;
      for (let row = 0; row < rows.length; row++)
        append(only ?? groupOf(keys.map((column) => cellToText(column && cellAt(column, row)))), values, row);
    },
    groups(source) {
      const lacking = `no finite ${needed.map((index) => names[index]).join(' or ')}`;
      if (growing.size === 0) throw new Failure(`every row has ${lacking}; choose other columns`, source);
      if (skipped > 0)
        warn(`${skipped} ${skipped > 1 ? 'rows have' : 'row has'} ${lacking}, and cannot be drawn`, source);
      if (weights && plan.weighted?.weight === undefined)
        note(`${source}: weighting ${sample.table ?? 'the samples'} by ${weights.name}`);
      return [...growing.values()].map(({ name, panel, count, columns }) => ({
        name,
        panel,
        weights: weights && { ...weights, values: columns[names.length].subarray(0, count) },
        columns: new Map(names.map((key, index) => [key, columns[index].subarray(0, count)])),
      }));
    },
  };
}
