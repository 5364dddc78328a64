/** What the readers of other trigger formats share: their fields become rows of sngl_burst. */
import { Failure } from '../../errors.js';
import { declareTable } from '../../tables/declare.js';
import { numbersOf, requireColumn, timesOf } from '../../tables/fields.js';
import type { Column, Rows } from '../../tables/rows.js';
import { schemaOf } from '../../tables/schema.js';
import { isFiniteGps, splitGps } from '../../time/gps.js';
import { readColumns } from '../columns/read.js';
import type { Input, Item } from '../stream.js';

/** By column. Times, in nanoseconds, become a pair of columns; one string stands for every row. */
export type BurstFields = Record<string, Column['values'] | string | undefined>;

export const numbers = (rows: Rows, name: string): Float64Array => numbersOf(rows, requireColumn(rows, name));

/** `badRow` is the first row whose value is not finite, or -1. */
export function checkFinite(rows: Rows, name: string, badRow: number): void {
  if (badRow >= 0)
    throw new Failure(`${name} is not finite; correct it or drop the row`, rows.place?.(badRow));
}

export function times(rows: Rows, name: string): BigInt64Array {
  const values = timesOf(rows, requireColumn(rows, name));
  checkFinite(
    rows,
    name,
    values.findIndex((time) => !isFiniteGps(time)),
  );
  return values;
}

export function secondsBetween(starts: BigInt64Array, ends: BigInt64Array): Float64Array {
  return Float64Array.from(starts, (start, row) => Number(ends[row] - start) / 1e9);
}

export function bandFields(
  lowHz: Float64Array,
  highHz: Float64Array,
): Record<'flow' | 'fhigh' | 'central_freq' | 'bandwidth', Float64Array> {
  return {
    flow: lowHz,
    fhigh: highHz,
    central_freq: lowHz.map((low, row) => (low + highHz[row]) / 2),
    bandwidth: lowHz.map((low, row) => highHz[row] - low),
  };
}

export function burstRows({ length, place }: Pick<Rows, 'length' | 'place'>, fields: BurstFields): Rows {
  const columns = Object.entries(fields).flatMap(([name, values]): Column[] => {
    const { type } = schemaOf('sngl_burst')!.columns.get(name)!;
    if (values === undefined) return [];
    if (typeof values === 'string') return [{ name, type, values: new Array<string>(length).fill(values) }];
    if (!(values instanceof BigInt64Array)) return [{ name, type, values }];
    const pairs = Array.from(values, splitGps);
    return [name, `${name}_ns`].map((name, part) => ({
      name,
      type,
      values: pairs.map((pair) => pair[part]),
    }));
  });
  return { kind: 'rows', table: 'sngl_burst', length, columns, place };
}

/** The comment lines at the top of a text input, without their marks. */
export async function leadingComments(input: Input): Promise<string[]> {
  const head = await input.peekText(
    (text) => text.length > 1 << 20 || /^[ \t]*[^\s#%]/m.test(text.toString()),
  );
  const lines = head
    .toString()
    .split(/\r?\n/)
    .map((line) => line.trim())
    .filter(Boolean);
  const end = lines.findIndex((line) => !/^[#%]/.test(line));
  return lines.slice(0, end < 0 ? undefined : end).map((line) => line.slice(1).trim());
}

/** A document with one sngl_burst table. Asked for by the format's name, the table is the file's own fields instead. */
export async function* readBurstText(
  input: Input,
  names: readonly string[],
  convert: (rows: Rows) => Rows,
): AsyncGenerator<Item> {
  const { tables, delimiter = ' ' } = input.options;
  const batches = readColumns({ ...input, options: { ...input.options, delimiter, columnNames: names } });
  if (tables?.includes(input.format)) {
    if (tables.includes('sngl_burst'))
      throw new Failure(`ask for sngl_burst or ${input.format}, not both`, input.name);
    for await (const rows of batches) yield { ...rows, table: input.format };
    return;
  }
  const { columns } = convert({
    kind: 'rows',
    length: 0,
    columns: names.map((name) => ({ name, values: [] })),
    place: () => input.name,
  });
  yield* burstDocument(columns, batches, convert);
}

/** A document of one sngl_burst table, whose rows are numbered here. */
export async function* burstDocument(
  columns: readonly Column[],
  batches: AsyncIterable<Rows> | Iterable<Rows>,
  convert = (rows: Rows): Rows => rows,
): AsyncGenerator<Item> {
  yield { kind: 'open', tag: 'LIGO_LW', attributes: {} };
  yield declareTable(
    'sngl_burst',
    new Map([...columns, { name: 'event_id', type: 'int_8s' }].map(({ name, type }) => [name, type])),
  );
  let count = 0;
  for await (const batch of batches) {
    const rows = convert(batch);
    const ids = {
      name: 'event_id',
      type: 'int_8s',
      values: Array.from({ length: rows.length }, () => count++),
    };
    if (rows.length > 0) yield { ...rows, columns: [...rows.columns, ids] };
  }
  yield { kind: 'close', tag: 'LIGO_LW' };
}
