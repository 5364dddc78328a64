/** The table of containers: how bytes become tables and records. A new one is a module and a line here. */
import { Failure, UsageError } from '../errors.js';
import { startsWith } from '../io/chunks.js';
import { compressionOfPath } from '../io/compression.js';
import { type Source, openSource } from '../io/source.js';
import { looksLikeText } from '../io/text.js';
import type { Input, Item, ReadOptions, Reader, Writer } from './stream.js';

/** What callers may need to know of a container, in place of its name. */
export interface Capabilities {
  /** The first bytes of a binary format, in each of its versions. */
  magic?: string[];
  isJson?: boolean;
  /** Delimited text, to which the options for delimiter, column names and decimal mark apply. */
  hasTextColumns?: boolean;
  /** Its reader leaves out the tables that `options.tables` does not name. */
  skipsTables?: boolean;
  /** A prefix on any column's name can make it a reference to another table. */
  prefixesColumns?: boolean;
  /** SQL runs on the file itself, and a table that is skipped costs nothing. */
  isDatabase?: boolean;
  /** It can hold a whole LIGO_LW document, with its arrays and nested elements. */
  holdsDocuments?: boolean;
  /** Its channels can have a slope and bias, marks for invalid samples, and state vectors beside them. */
  holdsRawChannels?: boolean;
  /** Its entries name other files. */
  listsFiles?: boolean;
}

export interface Format extends Capabilities {
  name: string;
  suffixes?: string[];
  /** Matches the start of a text format. */
  opening?: RegExp;
  /** Text that is in every match of `opening`. Looking for it first spares most starts the compiling of the pattern. */
  marker?: string;
  /** The format that its content is taken for, where the two cannot be told apart. */
  detectedAs?: string;
  reader?: () => Promise<Reader>;
  writer?: () => Promise<Writer>;
  /** What to do with such a file when it is not what a command reads. */
  advice?: string;
}

const TEXT_COLUMNS = {
  hasTextColumns: true,
  reader: async (): Promise<Reader> =>
    (await import('./search-summary.js')).withSummaryComments(
      (await import('./columns/read.js')).readColumns,
    ),
};

function columnsWriter(style: 'CSV' | 'TSV' | 'TXT'): () => Promise<Writer> {
  return async () => {
    const module = await import('./columns/write.js');
    const { extractSummary } = await import('./search-summary.js');
    return async function* (all) {
      const { items, lines } = extractSummary(all);
      yield* module.writeColumns(items, module[style]);
      for (const line of lines) yield `# ${line}\n`;
    };
  };
}

function hdf5Writer(layout: 'compound' | 'columns'): () => Promise<Writer> {
  return async () => {
    const { writeHdf5 } = await import('./hdf5/write.js');
    return (items) => writeHdf5(items, layout);
  };
}

export const FORMATS: readonly Format[] = [
  {
    name: 'ndjson',
    suffixes: ['ndjson', 'jsonl'],
    isJson: true,
    holdsDocuments: true,
    opening: /^(\s|(#|\/\/)[^\n]*\n)*(\{|\[\s*[{\]]|$)/,
    reader: async () => (await import('./ndjson/read.js')).readNdjson,
    writer: async () => (await import('./ndjson/write.js')).writeNdjson,
  },
  {
    name: 'json',
    suffixes: ['json'],
    isJson: true,
    detectedAs: 'ndjson',
    holdsDocuments: true,
    reader: async () => (await import('./ndjson/read.js')).readNdjson,
    writer: async () => (await import('./ndjson/write.js')).writeJsonArray,
  },
  {
    name: 'voevent',
    marker: 'VOEvent',
    opening: /^\s*(<\?[^>]*>\s*|<!--((?!-->)[^])*-->\s*)*<(\w+:)?VOEvent[\s>]/,
    reader: async () => (await import('./grb/voevent.js')).readVoevents,
  },
  {
    name: 'xml',
    suffixes: ['xml'],
    holdsDocuments: true,
    skipsTables: true,
    prefixesColumns: true,
    opening: /^\s*</,
    reader: async () => (await import('./ligolw/read.js')).readLigolw,
    writer: async () => (await import('./ligolw/write.js')).writeLigolw,
  },
  { name: 'csv', suffixes: ['csv'], detectedAs: 'txt', ...TEXT_COLUMNS, writer: columnsWriter('CSV') },
  { name: 'tsv', suffixes: ['tsv'], detectedAs: 'txt', ...TEXT_COLUMNS, writer: columnsWriter('TSV') },
  {
    name: 'hdf5',
    suffixes: ['h5', 'hdf5', 'hdf'],
    skipsTables: true,
    magic: ['\x89HDF\r\n\x1a\n'],
    reader: async () => (await import('./hdf5/read.js')).readHdf5Tables,
    writer: hdf5Writer('compound'),
  },
  { name: 'hdf5-columns', writer: hdf5Writer('columns') },
  {
    name: 'sqlite',
    suffixes: ['sqlite', 'sqlite3', 'db'],
    skipsTables: true,
    isDatabase: true,
    magic: ['SQLite format 3\0'],
    reader: async () => (await import('./sqlite/read.js')).readSqlite,
    writer: async () => (await import('./sqlite/write.js')).writeSqlite,
  },
  {
    name: 'fits',
    magic: ['SIMPLE  ='],
    advice: 'give sky maps to gw-credible or gw-plot, and convert tables with gw-ligolw-cat',
  },
  {
    name: 'gwf',
    suffixes: ['gwf'],
    magic: ['IGWD\0'],
    holdsRawChannels: true,
    advice:
      'frame files contain time series, which gw-data, gw-whiten, gw-plot and gw-segments read as input',
  },
  {
    name: 'root',
    suffixes: ['root'],
    skipsTables: true,
    magic: ['root\0'],
    reader: async () => (await import('./root/read.js')).readRoot,
  },
  {
    name: 'parquet',
    suffixes: ['parquet', 'parq'],
    // With the first byte of a page or of the index, since text can begin with PAR1.
    magic: ['PAR1\x15'],
    reader: async () => (await import('./parquet/read.js')).readParquet,
    writer: async () => (await import('./parquet/write.js')).writeParquet,
  },
  {
    name: 'pickle',
    magic: ['\x80'],
    advice: 'loading a pickle can run arbitrary code, so save it as JSON or HDF5 from Python',
  },
  {
    name: 'netcdf',
    magic: ['CDF\x01', 'CDF\x02'],
    reader: async () => (await import('./netcdf.js')).readNetcdf,
  },
  { name: 'npy', magic: ['\x93NUMPY'], advice: 'save it with numpy.savetxt' },
  { name: 'zip', magic: ['PK\x03\x04'], advice: 'unpack it or, if it is a spreadsheet, save it as CSV' },
  {
    name: 'cache',
    suffixes: ['cache', 'lcf'],
    listsFiles: true,
    opening:
      /^(\s|#[^\n]*\n)*[^\s#]+[ \t]+\S+[ \t]+([\d.]+[ \t]+[\d.]+|-[ \t]+-)[ \t]+\S*(\/|\.[a-z]{2}|\.h5)\S*[ \t\r]*(\n|$)/,
    reader: async () => (await import('./cache.js')).readCacheRows,
    writer: async () => (await import('./cache.js')).writeCache,
  },
  {
    name: 'ffl',
    suffixes: ['ffl'],
    listsFiles: true,
    // Frames or further lists; any other file only with its start in its name, so that a table stays a table.
    opening:
      /^(\s|#[^\n]*\n)*[^\s#]\S*(\.(gwf|ffl)([ \t]+[\d.]+){2}(([ \t]+-?[\d.]+){2})?|-(\d+)-\d+\.[a-z][\w.]*[ \t]+\7(\.\d*)?[ \t]+[\d.]+([ \t]+0){2})[ \t\r]*(\n|$)/,
    reader: async () => (await import('./cache.js')).readCacheRows,
    writer: async () => (await import('./cache.js')).writeFfl,
  },
  {
    name: 'omega',
    marker: '%',
    opening: /^\s*%\s*time\b.*\s+%\s*frequency\b.*\s+%\s*duration\b.*\s+%\s*bandwidth\b/i,
    reader: async () => (await import('./triggers/omega.js')).readOmega,
  },
  {
    name: 'omegadq',
    marker: '#',
    opening: /^\s*#\s*cluster_start\s+cluster_stop\s+cluster_peak\s+cl_fmin\s/i,
    reader: async () => (await import('./triggers/omega.js')).readOmegaDq,
  },
  {
    name: 'cwb',
    opening: /^\s*#\s*correlation threshold|^(\s|#[^\n]*\n)*nevent:[ \t]+\d+\s*\n/,
    reader: async () => (await import('./triggers/cwb.js')).readCwb,
  },
  {
    name: 'gcn',
    marker: 'GCN/',
    opening: /^TITLE:[ \t]+GCN\/.*NOTICE/m,
    reader: async () => (await import('./grb/notices.js')).readClassicNotices,
  },
  // Last, since it takes any text.
  { name: 'txt', suffixes: ['txt', 'dat'], opening: /^/, ...TEXT_COLUMNS, writer: columnsWriter('TXT') },
];

export function formatNamed(name: string): Format | undefined {
  const wanted = name.toLowerCase();
  return FORMATS.find((format) => format.name === wanted || format.suffixes?.includes(wanted));
}

export function containerOf({ format }: Input): Capabilities {
  return formatNamed(format) ?? {};
}

export function looksWrittenAs({ format }: Input, written: string): boolean {
  return format === (formatNamed(written)?.detectedAs ?? written);
}

/** Whether the options for text columns can matter to this input, or to the files that it lists. */
export function holdsTextColumns(input: Input): boolean {
  const { hasTextColumns, listsFiles } = containerOf(input);
  return Boolean(hasTextColumns ?? listsFiles);
}

/** `xml` for `a.xml.gz`. */
export function suffixOf(path: string): string | undefined {
  const plain = path.slice(0, path.length - (compressionOfPath(path)?.suffix.length ?? 0));
  return /\.([^./]+)$/.exec(plain)?.[1].toLowerCase();
}

/** So little is left that only the first bytes of a signature, or the suffix, show what it was. */
function isTruncated({ head, name }: Source): boolean {
  if (head.length === 0) {
    const format = formatNamed(suffixOf(name) ?? '');
    return format?.magic !== undefined || format?.name === 'xml';
  }
  const start = head.toString('latin1', 0, 16);
  return FORMATS.some(({ magic }) => magic?.some((bytes) => bytes.startsWith(start)));
}

/** HDF5 may begin after 512, 1024, 2048, ... bytes of anything, as MATLAB's files do. */
async function hasUserBlock(source: Source): Promise<boolean> {
  const { head } = source;
  const [signature] = formatNamed('hdf5')!.magic!;
  let offset = 512;
  for (; offset + signature.length <= head.length; offset *= 2)
    if (startsWith(head.subarray(offset), signature)) return true;
  // A pipe may never end, so only a file is searched further. A block of text is padded with zeros.
  const isText = looksLikeText(head) && !head.subarray(-64).equals(Buffer.alloc(64));
  if (head.length < 512 || isText || source.seekablePath === undefined) return false;
  const file = await (await import('node:fs/promises')).open(source.seekablePath);
  try {
    for (const bytes = Buffer.alloc(signature.length); ; offset *= 2) {
      if ((await file.read(bytes, 0, bytes.length, offset)).bytesRead < bytes.length) return false;
      if (startsWith(bytes, signature)) return true;
    }
  } finally {
    await file.close();
  }
}

async function sniff(source: Source): Promise<string> {
  const binary = FORMATS.find(({ magic }) => magic?.some((bytes) => startsWith(source.head, bytes)));
  if (binary) return binary.name;
  if (await hasUserBlock(source)) return 'hdf5';
  if (isTruncated(source)) throw new Failure('is empty or truncated; download or regenerate it', source.name);
  if (!looksLikeText(source.head))
    throw new Failure('is in an unrecognised format, or is truncated', source.name);
  // Enough is the first line that is neither blank nor a comment, so a live stream starts at once.
  const isEnough = (head: Buffer): boolean =>
    head.length > 65536 || /^[ \t]*([{<]|[^\s#%/[].*\r?\n)/m.test(head.toString());
  const text = (await source.peekText(isEnough)).toString('utf8', 0, 65536);
  // The commonest text, and no other format begins with a line of bare numbers, or of names between commas.
  if (/^(\d[-+\d.,e \t]*|\w+,[\w,]*)\r?\n/.test(text)) return 'txt';
  const isOnlyComments = /^[\s#]*#/.test(text) && !/^\s*[^\s#]/m.test(text);
  const opensText = ({ marker = '', opening }: Format): boolean =>
    text.includes(marker) && opening?.test(text) === true;
  return FORMATS.find((format) => opensText(format) && !(isOnlyComments && format.name === 'ndjson'))!.name;
}

/** `--from samples` names no container: it asks for a file's posterior samples in place of its tables. */
export const AS_SAMPLES = 'samples';

/** Finds a source's format. `options.from` may name one that only the caller knows. */
export async function inputFromSource(source: Source, options: ReadOptions = {}): Promise<Input> {
  const { from } = options;
  return {
    ...source,
    options,
    format:
      from === undefined || from === AS_SAMPLES ? await sniff(source) : (formatNamed(from)?.name ?? from),
  };
}

/** Opens a file, or stdin for `-`, and finds its format. */
export async function openInput(path: string, options: ReadOptions = {}): Promise<Input> {
  return inputFromSource(await openSource(path), options);
}

/** The failure for an input that is not `wanted`, such as "a table" or "strain". */
export function wrongKindError(input: Input, wanted: string): Failure {
  const format = formatNamed(input.format);
  if (!format) {
    const names = FORMATS.filter(({ reader }) => reader).map(({ name }) => name);
    return new UsageError(`unknown format ${input.format}; --from takes ${names.join(', ')}, ${AS_SAMPLES}`);
  }
  const advice = format.advice ?? 'see --help for what this command reads';
  return new Failure(
    `is a file in ${format.name.toUpperCase()} format, not ${wanted}; ${advice}`,
    input.name,
  );
}

/** The tables and records as the container holds them, whatever program wrote it. */
export async function* readContainer(input: Input): AsyncGenerator<Item> {
  const reader = await formatNamed(input.format)?.reader?.();
  if (!reader) throw wrongKindError(input, 'a table or a stream of records');
  yield* reader(input);
}
