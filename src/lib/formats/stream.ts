/** What every reader yields and every writer takes. */
import type { Source } from '../io/source.js';
import type { OutputContent } from '../io/target.js';
import type { Samples, Series, Spectrum } from '../signal/series.js';
import type { Fields } from '../tables/cell.js';
import type { Structure } from '../tables/document.js';
import { type FileMetadata, type Rows, gpsColumn, rowsFromColumns } from '../tables/rows.js';
import { type Gps, sampleTime } from '../time/gps.js';

/** A record of any other `_kind`. Commands that do not know it pass it on or pass it over. */
export interface TaggedRecord {
  readonly kind: 'tagged';
  readonly tag: string;
  readonly fields: Fields;
}

export type Item = FileRows | Series | Spectrum | TaggedRecord | Structure;
export type Items = AsyncIterable<Item> | Iterable<Item>;

export type { FileMetadata };
export type FileRows = Rows;

/** How to read what a file does not settle itself. */
export interface ReadOptions {
  /** A format's name, instead of judging by the content. */
  from?: string;
  delimiter?: string;
  columnNames?: readonly string[];
  decimalComma?: boolean;
  /** Only these tables are wanted. A reader may then skip the others, and arrays; callers still filter. */
  tables?: readonly string[];
  /** The columns that were asked for by name. They settle what a row is, where a file leaves that open. */
  columns?: readonly string[];
  /** The table that a side file's `FILE::TABLE` names. A reader takes it, or fails if the file has none by that name. */
  table?: string;
  /** The detector to take, where a file holds several. */
  ifo?: string;
  /** Where a file holds injections among other tables, give only those, joined to what says which were found. */
  wantsInjections?: boolean;
  /** A channel's name, or a dataset's path. */
  channel?: string;
  /** With no `channel` or `ifo`, read one channel after another instead of asking which. */
  everyChannel?: boolean;
  /** For the kind `channels`: which to read. All of them, if this is not set. */
  channels?: readonly string[];
  /** Some of `channels` may be in other inputs, so that it is no failure if this one lacks them. */
  mayLackChannels?: boolean;
  /** The number type of channels in a format that states none. */
  dtype?: string;
  /** Give the stream's series records undecoded, as tagged records. */
  keepsSeriesRecords?: boolean;
  /** Apply the slope and bias that a channel's counts come with. */
  calibrate?: boolean;
  /** Read samples that the file marks invalid, in place of leaving a gap. */
  keepInvalid?: boolean;
  /** Strain: mark as `excluded` the blocks in which this state vector does not have all of `bits` set. */
  stateChannel?: string;
  /** The bits of a state vector, by number or by name. For flags, `channel` is the state vector. */
  bits?: readonly string[];
  /** The span that is wanted. A reader may skip the rest; callers still trim. */
  start?: Gps;
  end?: Gps;
  /** What a file of bare samples does not say. */
  rateHz?: number;
  epoch?: Gps;
  threads?: number;
  /** Told the seconds of data that are about to be read, where a file knows. */
  expect?(seconds: number): void;
  /** Flags: called in place of checking a column of durations against the starts and ends. */
  ignoreDuration?: () => void;
  /** Flags: in an HDF5 file, read only this group or dataset. */
  path?: string;
  /** Samples: the steps of each chain to leave out; or the rows, in a table that has no steps. */
  burnIn?: number;
  /** Samples: the user has said how they are weighted. */
  hasOwnWeights?: boolean;
  /** Sky maps: keep the distance layers. */
  withDistance?: boolean;
}

export interface Input extends Source {
  /** The container's name. Only the registry compares it; others ask `kindOf` or `containerOf`. */
  readonly format: string;
  readonly options: ReadOptions;
}

export type Reader = (input: Input) => AsyncIterable<Item>;

/** How some program arranges one kind of data in a container. It has a line in `registry.ts`. */
export interface Layout<Value> {
  /**
   * Looks at `input.head`, `peekText` or `readHdf5`, none of which uses the input up. A layout without this
   * takes whatever no layout before it recognised, and fails if that does not hold its kind.
   */
  recognises?(input: Input): boolean | Promise<boolean>;
  /** `readItems` gives the input as tables and records, for layouts that are built on those. */
  read(input: Input, readItems: Reader): AsyncIterable<Value>;
  /** It honours `options.table`, itself or through `readItems`. Otherwise naming a table is an error. */
  takesTable?: boolean;
}

export type Writer = (items: Items) => OutputContent | Promise<OutputContent>;

export function isStructure(item: Item): item is Structure {
  return !['rows', 'series', 'spectrum', 'tagged'].includes(item.kind);
}

/** The table that a header or a batch of rows belongs to; `plain` for rows that name none. */
export function tableNameOf(item: Item, plain?: string): string | undefined {
  return item.kind === 'table' ? item.name : item.kind === 'rows' ? (item.table ?? plain) : undefined;
}

export async function* onlyRows(items: Items): AsyncGenerator<FileRows> {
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
