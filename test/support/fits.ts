/** Small FITS files, written from the standard and with no use of our reader. */
import { sourceFromChunks } from '../../src/lib/io/source.js';

const padded = (bytes, fill) =>
  Buffer.concat([bytes, Buffer.alloc((2880 - (bytes.length % 2880)) % 2880, fill)]);

export function fitsHeader(cards) {
  const spell = (value) =>
    typeof value === 'string'
      ? `'${value.replaceAll("'", "''").padEnd(8)}'`
      : String(value === true ? 'T' : value).padStart(20);
  const lines = Object.entries(cards)
    .filter(([, value]) => value !== undefined)
    .map(([keyword, value]) => `${keyword.padEnd(8)}= ${spell(value)} / a comment`);
  return padded(Buffer.from([...lines, 'END'].map((line) => line.padEnd(80)).join(''), 'latin1'), 32);
}

const WRITERS = {
  D: ['writeDoubleBE', 8],
  E: ['writeFloatBE', 4],
  K: ['writeBigInt64BE', 8],
  J: ['writeInt32BE', 4],
};

/** `columns` maps a name to its type letter and values; `cards` are added to the header, or replace its own. */
export function fitsTable(columns, cards, repeat = 1) {
  const list = Object.entries(columns);
  const rowBytes = list.reduce((sum, [, [type]]) => sum + WRITERS[type][1] * repeat, 0);
  const rowCount = list[0][1][1].length / repeat;
  const data = Buffer.alloc(rowBytes * rowCount);
  for (let row = 0, at = 0; row < rowCount; row++)
    for (const [, [type, values]] of list)
      for (const value of values.slice(row * repeat, (row + 1) * repeat))
        at = data[WRITERS[type][0]](type === 'K' ? BigInt(value) : value, at);
  const described = list.flatMap(([name, [type]], index) => [
    [`TTYPE${index + 1}`, name],
    [`TFORM${index + 1}`, `${repeat}${type}`],
  ]);
  return Buffer.concat([
    fitsHeader({ SIMPLE: true, BITPIX: 8, NAXIS: 0, EXTEND: true }),
    fitsHeader({
      ...{
        XTENSION: 'BINTABLE',
        BITPIX: 8,
        NAXIS: 2,
        NAXIS1: rowBytes,
        NAXIS2: rowCount,
        PCOUNT: 0,
        GCOUNT: 1,
      },
      ...{ TFIELDS: list.length, ...Object.fromEntries(described), PIXTYPE: 'HEALPIX', ...cards },
    }),
    padded(data, 0),
  ]);
}

/** 48 pixels whose probabilities rise as 1, 2, ..., 48 in 1176, times `scale`. */
export function flatMap(cards = {}, { repeat = 1, type = 'D', scale = 1 } = {}) {
  const values = Array.from({ length: 48 }, (_, pixel) => (scale * (pixel + 1)) / 1176);
  return fitsTable({ PROB: [type, values] }, { ORDERING: 'NESTED', NSIDE: 2, ...cards }, repeat);
}

/** An even sky, with the first face split in four, and the same distance everywhere. */
export function multiOrderMap(cards = {}, { mu = 100, sigma = 10 } = {}) {
  const uniq = [16, 17, 18, 19, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
  const layer = (value) => ['D', uniq.map(() => value)];
  const distance = {
    DISTMU: layer(mu),
    DISTSIGMA: layer(sigma),
    DISTNORM: layer(1 / (mu ** 2 + sigma ** 2)),
  };
  return fitsTable(
    { UNIQ: ['K', uniq], PROBDENSITY: layer(1 / (4 * Math.PI)), ...distance },
    { ORDERING: 'NUNIQ', ...cards },
  );
}

export function fitsSource(bytes, chunkBytes = 1 << 20) {
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += chunkBytes) yield bytes.subarray(at, at + chunkBytes);
  }
  return sourceFromChunks(chunks(), 'map.fits');
}
