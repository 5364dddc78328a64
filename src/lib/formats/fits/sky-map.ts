/** HEALPix maps in FITS: flat (RING or NESTED), partial, or multi-order. The file is streamed, never held. */
import { Failure, locate, quote } from '../../errors.js';
import { asChunks } from '../../io/chunks.js';
import type { Source } from '../../io/source.js';
import { checkLimit } from '../../limits.js';
import { type Pixel, nestedPixel, pixelAreaSr, ringPixel, uniqPixel } from '../../sky/healpix.js';
import { type DistanceLayers, type SkyMap, flatSkyMap, multiOrderSkyMap } from '../../sky/sky-map.js';
import type { Layout } from '../stream.js';
import { type FitsTable, type TableColumn, columnDecoder, eachInteger, tableOf } from './table.js';
import { type FitsHeader, type Hdu, headerCount, damagedFitsError, readHdus } from './hdu.js';

export interface SkyMapFile {
  map: SkyMap;
  header: FitsHeader;
  ordering: 'NESTED' | 'RING' | 'NUNIQ';
  /** Whether the file has distance layers, read or not. */
  hasDistance: boolean;
}

interface MapColumns {
  table: FitsTable;
  /** The probability, then any distance layers that are wanted. */
  layers: TableColumn[];
}

const DISTANCE_LAYERS = ['DISTMU', 'DISTSIGMA', 'DISTNORM'];

/** HEALPix's mark for a pixel with no data. */
const UNSEEN = -1.6375e30;

const columnNamed = ({ columns }: FitsTable, ...names: string[]): TableColumn | undefined =>
  columns.find(({ name }) => names.includes(name));

/** Makes room for `needed` values. Pages that are never written cost no memory. */
function grown<Array extends Float64Array | Uint32Array>(values: Array, needed: number, most: number): Array {
  if (needed <= values.length) return values;
  const larger = new (values.constructor as new (length: number) => Array)(Math.min(most, 8 * needed));
  larger.set(values);
  return larger;
}

/** Turns the values of the probability column into densities, in place. */
function toDensity(values: Float64Array, column: TableColumn, pixelArea: (cell: number) => number): void {
  const isDensity = column.name === 'PROBDENSITY';
  for (let cell = 0; cell < values.length; cell++) {
    const value = values[cell];
    if (value >= 0 && value < Infinity) values[cell] = isDensity ? value : value / pixelArea(cell);
    else if (Math.abs(value / UNSEEN - 1) < 1e-5) values[cell] = 0;
    else
      throw new Failure(
        `a pixel's ${column.name} is ${value}, which is not a probability; regenerate the map`,
      );
  }
}

function distanceOf([, mu, sigma, norm]: Float64Array[]): DistanceLayers | undefined {
  return mu && { mu, sigma, norm };
}

/** Marks where a layer differs from the pixel before. */
function markChanges(values: Float64Array, previous: number, changes: Uint8Array): void {
  for (let pixel = 0; pixel < values.length; previous = values[pixel++])
    if (values[pixel] !== previous && !Object.is(values[pixel], previous)) changes[pixel] = 1;
}

/** Most flat maps were made from multi-order ones, so runs of equal pixels keep them small. */
async function readFlat(unit: Hdu, { table, layers }: MapColumns, isNested: boolean): Promise<SkyMap> {
  const pixelCount = table.rowCount * layers[0].repeat;
  checkLimit('GRID', pixelCount);
  const nside = headerCount(unit.header, 'NSIDE', Math.round(Math.sqrt(pixelCount / 12)));
  if (pixelCount !== 12 * nside * nside || (isNested && (nside & (nside - 1)) !== 0))
    throw damagedFitsError(
      `${pixelCount} pixels do not make a${isNested ? ' NESTED' : ''} map of NSIDE ${nside}`,
    );
  const decoders = layers.map(columnDecoder);
  let kept: Float64Array[] = layers.map(() => new Float64Array(0));
  let starts = new Uint32Array(0);
  let runs = 0;
  let done = 0;
  for await (const rows of unit.records(table.rowBytes, table.rowCount)) {
    const blocks = decoders.map((decode) => decode(rows));
    const changes = new Uint8Array(blocks[0].length);
    blocks.forEach((block, layer) => markChanges(block, kept[layer][runs - 1], changes));
    kept = kept.map((values) => grown(values, runs + changes.length, pixelCount));
    starts = grown(starts, runs + changes.length + 1, pixelCount + 1);
    runs = appendRuns({ blocks, changes, firstPixel: done }, kept, starts, runs);
    done += changes.length;
  }
  starts[runs] = pixelCount;
  kept = kept.map((values) => values.subarray(0, runs));
  const area = pixelAreaSr(nside);
  toDensity(kept[0], layers[0], () => area);
  return flatSkyMap({ nside, isNested }, starts.subarray(0, runs + 1), kept[0], distanceOf(kept));
}

function appendRuns(
  { blocks, changes, firstPixel }: { blocks: Float64Array[]; changes: Uint8Array; firstPixel: number },
  kept: Float64Array[],
  starts: Uint32Array,
  runs: number,
): number {
  for (let pixel = 0; pixel < changes.length; pixel++) {
    if (changes[pixel] === 0) continue;
    for (let layer = 0; layer < blocks.length; layer++) kept[layer][runs] = blocks[layer][pixel];
    starts[runs++] = firstPixel + pixel;
  }
  return runs;
}

/** A map whose rows name their pixels. */
async function readListed(
  unit: Hdu,
  { table, layers }: MapColumns,
  index: TableColumn,
  pixelOf: (high: number, low: number) => Pixel | undefined,
): Promise<SkyMap> {
  const pixelCount = table.rowCount * index.repeat;
  checkLimit('GRID', pixelCount);
  const decoders = layers.map(columnDecoder);
  const pixels: Pixel[] = [];
  let kept: Float64Array[] = layers.map(() => new Float64Array(0));
  for await (const rows of unit.records(table.rowBytes, table.rowCount)) {
    const done = pixels.length;
    eachInteger(rows, index, (high, low) => {
      const pixel = pixelOf(high, low);
      if (!pixel)
        throw damagedFitsError(`the ${index.name} of row ${pixels.length + 1} is not a valid HEALPix pixel`);
      pixels.push(pixel);
    });
    kept = kept.map((values) => grown(values, pixels.length, pixelCount));
    decoders.forEach((decode, layer) => kept[layer].set(decode(rows), done));
  }
  toDensity(kept[0], layers[0], (cell) => pixelAreaSr(pixels[cell].nside));
  return multiOrderSkyMap(pixels, kept[0], distanceOf(kept));
}

function partialPixels(
  header: FitsHeader,
  isNested: boolean,
): (high: number, low: number) => Pixel | undefined {
  const nside = headerCount(header, 'NSIDE');
  if (nside < 1 || nside > 2 ** 24 || (nside & (nside - 1)) !== 0)
    throw new Failure(
      `a partial map's NSIDE must be a power of 2 up to 2^24, not ${nside}; write a full-sky map`,
    );
  return (high, low) => {
    const index = high * 2 ** 32 + low;
    if (index < 0 || index >= 12 * nside * nside) return undefined;
    return (isNested ? nestedPixel : ringPixel)(nside, index);
  };
}

/** A multi-order map that was saved as a plain table has its columns, but no ORDERING. */
function hasUniq(header: FitsHeader): boolean {
  const names = [...header]
    .filter(([key]) => key.startsWith('TTYPE'))
    .map(([, name]) => String(name).toUpperCase());
  return names.includes('UNIQ') && names.includes('PROBDENSITY');
}

/** Where the header says that the pixels are listed, the first column lists them, whatever its name. */
function indexColumn(header: FitsHeader, table: FitsTable): TableColumn | undefined {
  const [scheme, object] = ['INDXSCHM', 'OBJECT'].map((key) => String(header.get(key) ?? '').toUpperCase());
  const isListed = scheme === 'EXPLICIT' || (scheme === '' && object === 'PARTIAL');
  const [first] = table.columns;
  return (
    columnNamed(table, 'PIXEL') ??
    (isListed && table.columns.length > 1 && 'BIJK'.includes(first.type) ? first : undefined)
  );
}

function orderingOf(header: FitsHeader): SkyMapFile['ordering'] {
  const ordering = String(header.get('ORDERING') ?? (hasUniq(header) ? 'NUNIQ' : '')).toUpperCase();
  if (ordering === 'NESTED' || ordering === 'NEST') return 'NESTED';
  if (ordering === 'RING' || ordering === 'NUNIQ') return ordering;
  throw damagedFitsError(`the header's ORDERING, ${quote(ordering)}, is not NESTED, RING or NUNIQ`);
}

async function readMapUnit(unit: Hdu, withDistance: boolean): Promise<SkyMapFile> {
  const { header } = unit;
  const ordering = orderingOf(header);
  const table = tableOf(header);
  const index = ordering === 'NUNIQ' ? columnNamed(table, 'UNIQ') : indexColumn(header, table);
  const probability =
    columnNamed(table, 'PROBDENSITY', 'PROB', 'PROBABILITY') ??
    (ordering === 'NUNIQ' ? undefined : table.columns.find((column) => column !== index));
  if (!probability || (ordering === 'NUNIQ' && !index))
    throw new Failure('the table lacks a UNIQ or a PROBDENSITY column; give a probability sky map');
  const distance = DISTANCE_LAYERS.flatMap((name) => columnNamed(table, name) ?? []);
  const hasDistance = distance.length === DISTANCE_LAYERS.length;
  const layers = withDistance && hasDistance ? [probability, ...distance] : [probability];
  if (layers.some(({ repeat }) => repeat !== (index ?? probability).repeat))
    throw damagedFitsError('the columns have different numbers of pixels');
  if (table.rowCount * probability.repeat === 0) throw damagedFitsError('the map has no pixels');
  const isNested = ordering === 'NESTED';
  const map = await (index
    ? readListed(
        unit,
        { table, layers },
        index,
        ordering === 'NUNIQ' ? uniqPixel : partialPixels(header, isNested),
      )
    : readFlat(unit, { table, layers }, isNested));
  return { map, header, ordering, hasDistance };
}

const isTable = (header: FitsHeader): boolean => header.get('XTENSION') === 'BINTABLE';

const isMap = (header: FitsHeader): boolean =>
  isTable(header) && (header.has('ORDERING') || header.get('PIXTYPE') === 'HEALPIX' || hasUniq(header));

const PEEKED_BYTES = 1 << 20;

/** False only if the start of the file shows a table and no map, so that a damaged file gets a map's messages. */
export async function holdsSkyMap(source: Source): Promise<boolean> {
  const head = await source.peekBytes(({ length }) => length >= PEEKED_BYTES);
  let hasTable = false;
  try {
    for await (const { header } of readHdus(asChunks(head))) {
      if (isMap(header)) return true;
      hasTable ||= isTable(header);
    }
  } catch (error) {
    // The units go on beyond the bytes that were looked at.
    if (!(error instanceof Failure)) throw error;
  }
  return !hasTable;
}

/** The first HEALPix table of the file. Distance layers are kept only if asked for. */
export async function readSkyMap(source: Source, { withDistance = false } = {}): Promise<SkyMapFile> {
  try {
    let found: SkyMapFile | undefined;
    for await (const unit of readHdus(source.chunks())) {
      if (isMap(unit.header)) found ??= await readMapUnit(unit, withDistance);
    }
    if (found) return found;
    throw new Failure(
      'the FITS file has no HEALPix table, or is truncated before it; give a complete sky map',
    );
  } catch (error) {
    throw locate(error, source.name);
  }
}

export const layout: Layout<SkyMapFile> = {
  recognises: holdsSkyMap,
  async *read(input) {
    yield await readSkyMap(input, input.options);
  },
};

/** Maps with no COORDSYS are taken as equatorial, as the alerts' are. */
export function requireEquatorial({ header }: SkyMapFile): void {
  const frame = String(header.get('COORDSYS') ?? 'C');
  if (/^(C|Q|EQ|ICRS|FK5|$)/i.test(frame)) return;
  throw new Failure(
    `the map's COORDSYS is ${quote(frame)}, so it has no ra and dec; rotate it to equatorial first`,
  );
}
