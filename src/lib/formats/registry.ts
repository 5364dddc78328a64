/** The table of layouts: which kind of data lies in which container. A new one is a module and a line here. */
import type { SvdBank } from '../bank/svd-bank.js';
import { Failure, locate } from '../errors.js';
import { warn } from '../log.js';
import type { Draws } from '../population/mixture.js';
import type { Flag } from '../segments/flag.js';
import type { Series, Spectrum } from '../signal/series.js';
import type { ChannelBlock, ChannelSpan } from './channels.js';
import { AS_SAMPLES, formatNamed, readContainer, wrongKindError } from './containers.js';
import type { SkyMapFile } from './fits/sky-map.js';
import { withChisqConvention } from './pycbc/documents.js';
import type { FileRows, Input, Item, Layout, ReadOptions } from './stream.js';
import { chosenTable } from './table-choice.js';

export {
  FORMATS,
  containerOf,
  formatNamed,
  holdsTextColumns,
  inputFromSource,
  openInput,
  suffixOf,
  wrongKindError,
} from './containers.js';

/** What a layout of each kind yields. */
export interface DataKinds {
  /** Rows, with whatever else a document or a stream holds. */
  table: Item;
  /** Where a file holds several analyses or events, `table` is the label of each. */
  samples: FileRows;
  strain: Series;
  /** Time series in their stored number type. A gap is a jump in time. */
  channels: ChannelBlock;
  'channel list': ChannelSpan;
  psd: Spectrum;
  flags: Flag;
  bank: SvdBank;
  'sky map': SkyMapFile;
  draws: Draws;
}

export type DataKind = keyof DataKinds;

const DESCRIPTIONS: Record<DataKind, string> = {
  table: 'a table or a stream of records',
  samples: 'a table or a stream of records',
  strain: 'strain in a supported layout',
  channels: 'time series',
  'channel list': 'time series',
  psd: 'a PSD',
  flags: 'segments',
  bank: 'an SVD bank',
  'sky map': 'a sky map',
  draws: 'draws in JSON',
};

/** Every container that has a reader of tables and records. */
const ANY = 'any';
const JSON_TEXT = ['ndjson', 'json'];

type Entry = {
  [K in DataKind]: [
    K,
    containers: readonly string[] | typeof ANY,
    () => Promise<{ layout: Layout<DataKinds[K]> }>,
  ];
}[DataKind];

/** The first that recognises a file says what it is, so a file's main content comes before what it carries along. */
const LAYOUTS: readonly Entry[] = [
  ['sky map', ['fits'], () => import('./fits/sky-map.js')],
  ['table', ['fits'], () => import('./fits/rows.js')],
  ['samples', ['fits'], () => import('./fits/samples.js')],
  ['bank', ['hdf5'], () => import('./bank/hdf5.js')],
  ['table', ['hdf5'], () => import('./injection-sets.js')],
  ['samples', ['hdf5'], () => import('./samples/hdf5.js')],
  ['table', ['hdf5'], () => import('./pandas/frames.js')],
  ['table', ['hdf5'], () => import('./pycbc/tables.js')],
  ['table', ['hdf5'], () => import('./triggers/hdf5.js')],
  ['psd', ['hdf5'], () => import('./psd-hdf5.js')],
  ['strain', ['hdf5'], () => import('./strain/hdf5.js')],
  ['flags', ['hdf5'], () => import('./segments/read-searched.js')],
  ['flags', ['hdf5'], () => import('./segments/read-hdf5.js')],
  ['channels', ['hdf5'], () => import('./series/read-hdf5.js')],
  ['channel list', ['hdf5'], async () => ({ layout: (await import('./series/read-hdf5.js')).listLayout })],
  ['strain', ['gwf'], () => import('./strain/gwf.js')],
  ['channels', ['gwf'], () => import('./gwf/channels.js')],
  ['channel list', ['gwf'], async () => ({ layout: (await import('./gwf/channels.js')).listLayout })],
  ['flags', ['gwf'], () => import('./segments/read-gwf.js')],
  ['table', ['gwf'], () => import('./gwf/events.js')],
  ['table', ['root'], () => import('./root/read.js')],
  ['flags', ['root'], () => import('./root/segments.js')],
  ['strain', ['xml'], () => import('./strain/xml.js')],
  ['table', ['txt'], () => import('./samples/lalinference.js')],
  ['strain', ['txt'], () => import('./strain/gwosc-text.js')],
  ['draws', [...JSON_TEXT, 'txt', 'figaro'], () => import('./draws.js')],
  ['flags', [...JSON_TEXT, 'txt'], () => import('./segments/read-pairs.js')],
  // These say nothing of what a file is: they look for their kind among the tables and records of whatever is left.
  ['samples', JSON_TEXT, () => import('./samples/json.js')],
  ['samples', ANY, () => import('./samples/tables.js')],
  ['strain', ANY, () => import('./strain/items.js')],
  ['channels', ANY, () => import('./series/read-items.js')],
  ['channel list', ANY, () => import('./series/list-items.js')],
  ['psd', ANY, () => import('./psd-items.js')],
  ['flags', ANY, () => import('./segments/read-items.js')],
  ['bank', ANY, () => import('./bank/items.js')],
  ['draws', ANY, () => import('./draws.js')],
  ['table', JSON_TEXT, () => import('./ndjson/wrapped.js')],
  ['table', ANY, async () => ({ layout: { read: readContainer } })],
];

function entriesFor({ format }: Input): Entry[] {
  return LAYOUTS.filter(([, containers]) =>
    containers === ANY ? formatNamed(format)?.reader : containers.includes(format),
  );
}

/**
 * What the file is, as far as that shows without using it up. `table` stands also for documents and streams,
 * which show what they hold only as they are read.
 */
export async function kindOf(input: Input): Promise<DataKind> {
  for (const [kind, containers, load] of entriesFor(input))
    if (containers !== ANY && (await (await load()).layout.recognises?.(input))) return kind;
  return 'table';
}

/** The last candidate is not asked: it reads the file or says what is missing. */
async function layoutFor<K extends DataKind>(kind: K, input: Input): Promise<Layout<DataKinds[K]>> {
  const candidates = entriesFor(input).filter(([held]) => held === kind);
  for (const entry of candidates) {
    const { layout } = await entry[2]();
    if (entry === candidates.at(-1) || ((await layout.recognises?.(input)) ?? true))
      return layout as Layout<DataKinds[K]>;
  }
  throw wrongKindError(input, DESCRIPTIONS[kind]);
}

async function* readTables(input: Input): AsyncGenerator<Item> {
  const layout = await layoutFor('table', input);
  const items = withChisqConvention(input, (widened) => layout.read(widened, readContainer));
  yield* input.options.table === undefined ? items : chosenTable(items, input);
}

/** For an input that is not a frame file. */
function checkFrameOptions({ name, options }: Input): void {
  if (options.calibrate) warn('--calibrate has no effect, since the input is not a frame file');
  if (options.keepInvalid) warn('--keep-invalid has no effect, since the input is not a frame file');
  if (options.stateChannel !== undefined)
    throw new Failure(
      'is not a frame file, which --state-channel needs; give the good time with --segments',
      name,
    );
}

/** Reads an input as one kind of data, or fails saying why not. Those of `options` that are set override its own. */
export async function* readAs<K extends DataKind>(
  kind: K,
  source: Input,
  options: ReadOptions = {},
): AsyncGenerator<DataKinds[K]> {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const input: Input = { ...source, options: { ...source.options, ...Object.fromEntries(given) } };
  if (!formatNamed(input.format)?.holdsRawChannels) checkFrameOptions(input);
  if (kind === 'table') return yield* readItems(input) as AsyncGenerator<DataKinds[K]>;
  const layout = await layoutFor(kind, input);
  const { table } = input.options;
  if (table !== undefined && !layout.takesTable)
    throw new Failure(`has no tables to choose from; leave out ::${table}`, input.name);
  try {
    yield* layout.read(input, readTables);
  } catch (error) {
    throw locate(error, input.name);
  }
}

/** All that `readAs` yields, for the kinds that are held in memory anyway. */
export async function readAll<K extends DataKind>(
  kind: K,
  input: Input,
  options?: ReadOptions,
): Promise<DataKinds[K][]> {
  const values: DataKinds[K][] = [];
  for await (const value of readAs(kind, input, options)) values.push(value);
  return values;
}

/** The tables and records of any input. */
export function readItems(input: Input): AsyncGenerator<Item> {
  return input.options.from === AS_SAMPLES ? readAs('samples', input) : readTables(input);
}
