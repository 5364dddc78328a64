import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readSkyMap } from '../../../src/lib/formats/fits/sky-map.js';
import { rankCells } from '../../../src/lib/inference/regions.js';
import { skyDensityAt } from '../../../src/lib/sky/sky-map.js';
import { fitsHeader, fitsSource, fitsTable, flatMap, multiOrderMap } from '../../support/fits.js';

const read = async (bytes, chunkBytes?) => readSkyMap(await fitsSource(bytes, chunkBytes));
const PIXEL_SR = Math.PI / 12;

test.each([
  [1, 'D', 7],
  [16, 'D', 100],
  [48, 'E', 1 << 20],
])('reads %i values of type %s to a row, in chunks of %i bytes', async (repeat, type, chunkBytes) => {
  const { map, header } = await read(flatMap({ OBJECT: "it's / here" }, { repeat, type }), chunkBytes);
  expect(header.get('OBJECT')).toBe("it's / here");
  expect(map.density).toHaveLength(48);
  map.density.forEach((density, pixel) => expect(density * PIXEL_SR * 1176).toBeCloseTo(pixel + 1, 4));
});

test('keeps runs of equal pixels as one cell, across chunks, and takes UNSEEN as zero', async () => {
  const values = Array.from({ length: 48 }, (_, pixel) => (pixel < 40 ? 0.025 : -1.6375e30));
  const { map } = await read(fitsTable({ T: ['E', values] }, { ORDERING: 'RING', NSIDE: 2 }), 50);
  expect([map.sizeOf(0) / PIXEL_SR, map.sizeOf(1) / PIXEL_SR, map.density[1]]).toEqual([40, 8, 0]);
  expect(rankCells(map).total).toBeCloseTo(1, 6);
});

test('applies TSCAL, and finds the map after an image', async () => {
  const map = fitsTable({ PROB: ['J', Array(12).fill(1)] }, { ORDERING: 'NESTED', NSIDE: 1, TSCAL1: 1 / 12 });
  const image = [
    fitsHeader({ SIMPLE: true, BITPIX: -32, NAXIS: 2, NAXIS1: 30, NAXIS2: 30 }),
    Buffer.alloc(5760, 1),
  ];
  expect(rankCells((await read(Buffer.concat([...image, map.subarray(2880)]))).map).total).toBeCloseTo(1, 12);
});

test('tells neighbouring pixels of order 29 apart', async () => {
  // The last four pixels of face 0 meet at the north pole, which the very last one holds.
  const uniq = [1n, 2n, 3n, 4n].map((back) => 5n * 4n ** 29n - back);
  const { map } = await read(
    fitsTable({ UNIQ: ['K', uniq], PROBDENSITY: ['D', [1, 2, 3, 4]] }, { ORDERING: 'NUNIQ' }),
  );
  const at = (fromPole) => skyDensityAt(map, { ra: Math.PI / 4, dec: Math.PI / 2 - fromPole });
  expect([at(1e-9), at(4.5e-9), at(1e-7)]).toEqual([1, 4, 0]);
});

test('a file cut at any byte is refused', async () => {
  const whole = multiOrderMap();
  for (const bytes of [whole, gzipSync(whole)]) {
    for (let length = 2; length < bytes.length; length++) {
      const message = await read(bytes.subarray(0, length)).catch((error) => error.message);
      if (!/truncated/.test(message)) expect.fail(`cut at ${length}: ${message}`);
    }
  }
  await expect(read(Buffer.concat([whole, whole.subarray(2880, 6000)]))).rejects.toThrow('truncated');
});

const uniqMap = (uniq) =>
  fitsTable({ UNIQ: ['K', uniq], PROBDENSITY: ['D', uniq.map(() => 1)] }, { ORDERING: 'NUNIQ' });

test.each([
  ['a huge row count', flatMap({ NAXIS2: 12 * 4 ** 15, NSIDE: 2 ** 15 }), 'GWKIT_MAX_GRID'],
  ['more rows than there are', flatMap({ NAXIS2: 12 * 4 ** 11, NSIDE: 2 ** 11 }), 'truncated'],
  [
    'a huge row',
    flatMap({ NAXIS1: 96 * 4 ** 11, NAXIS2: 1, TFORM1: `${12 * 4 ** 11}D`, NSIDE: 2 ** 11 }),
    'GWKIT_MAX_LINE',
  ],
  ['a huge column count', flatMap({ TFIELDS: 1e9 }), 'GWKIT_MAX_COLUMNS'],
  ['another NSIDE', flatMap({ NSIDE: 4 }), '48 pixels do not make'],
  ['another row length', flatMap({ TFORM1: 'E' }), 'NAXIS1 gives 8'],
  ['no ordering', flatMap({ ORDERING: undefined }), 'ORDERING'],
  ['no map', flatMap({ ORDERING: undefined, PIXTYPE: undefined }), 'no HEALPix table'],
  ['negative values', flatMap({}, { scale: -1 }), 'not a probability'],
  ['NaN', flatMap({}, { scale: NaN }), 'not a probability'],
  ['a pixel inside an earlier one', uniqMap([4, 17]), 'row 2 overlaps'],
  ['a pixel around an earlier one', uniqMap([17, 4]), 'row 2 overlaps'],
  ['a UNIQ below 4', uniqMap([4, 3]), 'row 2 is not a valid HEALPix pixel'],
  ['a negative UNIQ', uniqMap([-4]), 'row 1 is not a valid HEALPix pixel'],
])('refuses %s', async (_, bytes, message) => {
  await expect(read(bytes)).rejects.toThrow(message);
});
