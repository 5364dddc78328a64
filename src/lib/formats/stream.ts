/** What every reader yields and every writer takes. */
import type { Source } from '../io/source.js';
import type { Content } from '../io/target.js';
import type { Samples, Series, Spectrum } from '../signal/series.js';
import type { Fields } from '../tables/cell.js';
import type { Structure } from '../tables/document.js';
import { type Rows, gpsColumn, rowsFromColumns } from '../tables/rows.js';
import { sampleTime } from '../time/gps.js';

/** A record of any other `_kind`. Commands that do not know it pass it on or pass it over. */
export interface Tagged {
  readonly kind: 'tagged';
  readonly tag: string;
  readonly fields: Fields;
}

export type Item = Rows | Series | Spectrum | Tagged | Structure;
export type Items = AsyncIterable<Item> | Iterable<Item>;

/** How to read what a file does not settle itself. */
export interface ReadOptions {
  /** A format's name, instead of judging by the content. */
  from?: string;
  delimiter?: string;
  columnNames?: readonly string[];
  decimalComma?: boolean;
  /** Only these tables are wanted. A reader may then skip the others, and arrays; callers still filter. */
  tables?: readonly string[];
  /** The table that a side file's `FILE::TABLE` names. A reader takes it, or fails if the file has none by that name. */
  table?: string;
  /** The detector to take, where a format holds several side by side. */
  ifo?: string;
}

export interface Input extends Source {
  readonly format: string;
  readonly options: ReadOptions;
}

export type Reader = (input: Input) => AsyncIterable<Item>;
export type Writer = (items: Items) => Content | Promise<Content>;

export function isStructure(item: Item): item is Structure {
  return !['rows', 'series', 'spectrum', 'tagged'].includes(item.kind);
}

/** The table that a header or a batch of rows belongs to; `plain` for rows that name none. */
export function tableNameOf(item: Item, plain?: string): string | undefined {
  return item.kind === 'table' ? item.name : item.kind === 'rows' ? (item.table ?? plain) : undefined;
}

export async function* onlyRows(items: Items): AsyncGenerator<Rows> {
  for await (const item of items) if (item.kind === 'rows') yield item;
}

/** For formats with no mark for a gap: in raw strain its zeros would read back as a loud glitch, so they are NaN. */
export function unmarkedSamples({ fields, samples }: Series): Samples {
  return fields.gap && !fields.whitened ? samples.map(() => NaN) : samples;
}

/** A series or a spectrum as two columns, for formats that hold only rows. */
export function samplesAsRows(item: Series | Spectrum): Rows {
  if (item.kind === 'spectrum') {
    const frequencies = item.values.map((_, bin) => item.f0Hz + bin * item.deltaFHz);
    const name = typeof item.fields.quantity === 'string' ? item.fields.quantity : 'psd';
    return rowsFromColumns([
      { name: 'frequency', values: frequencies },
      { name, values: item.values },
    ]);
  }
  const times = new BigInt64Array(item.samples.length).map((_, index) =>
    sampleTime(item.start, index, item.rateHz),
  );
  return rowsFromColumns([gpsColumn('time', times), { name: 'value', values: unmarkedSamples(item) }]);
}
