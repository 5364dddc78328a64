import fc from 'fast-check';
import { expect, test } from 'vitest';
import { volumeMapOf } from '../../../src/lib/sky/distance.js';
import * as healpix from '../../../src/lib/sky/healpix.js';
import { countModes } from '../../../src/lib/sky/modes.js';
import { flatSkyMap } from '../../../src/lib/sky/sky-map.js';

test('every index names a pixel whose centre has that index', () => {
  const fraction = fc.double({ min: 0, max: 1, maxExcluded: true, noNaN: true });
  const holds = fc.property(fc.integer({ min: 0, max: 20 }), fraction, (order, part) => {
    const nside = 2 ** order;
    const index = Math.floor(part * 12 * nside * nside);
    const pixel = healpix.nestedPixel(nside, index);
    const uniq = 4 * nside * nside + index;
    expect(healpix.nestedIndex(healpix.pixelAt(nside, healpix.directionOf(pixel)))).toBe(index);
    expect(healpix.ringIndex(healpix.ringPixel(nside, index))).toBe(index);
    expect(healpix.uniqPixel(Math.floor(uniq / 2 ** 32), uniq >>> 0)).toEqual(pixel);
  });
  fc.assert(holds, { seed: 1, numRuns: 1000 });
});

function mapOf(nside, isNested, distance?) {
  const count = 12 * nside * nside;
  const starts = Uint32Array.from({ length: count + 1 }, (_, pixel) => pixel);
  return flatSkyMap({ nside, isNested }, starts, new Float64Array(count).fill(1 / (4 * Math.PI)), distance);
}

test('patches join across the pole, across ra = 0 and at corners', () => {
  const modes = (nside, isNested, ...pixels) => countModes(mapOf(nside, isNested), Int32Array.from(pixels));
  expect(modes(4, false, 0, 2)).toBe(1);
  expect(modes(4, false, 0, 191)).toBe(2);
  expect(modes(4, false, 24, 39)).toBe(1);
  expect(modes(4, false, 24, 38)).toBe(2);
  expect(modes(4, true, 0, 3, 15)).toBe(2);
});

test('a Gaussian ball about the origin has the volumes and distances of the chi distribution', () => {
  const layer = (value) => new Float64Array(12).fill(value);
  const map = mapOf(1, true, { mu: layer(0), sigma: layer(10), norm: layer(2 / 100) });
  const volume = volumeMapOf(map, map.distance);
  // scipy.stats.chi(3).ppf(0.9)
  const radius = 10 * 2.5002777108094065;
  expect(volume.total).toBeCloseTo(1, 12);
  expect(volume.meanMpc).toBeCloseTo(20 * Math.sqrt(2 / Math.PI), 10);
  expect(volume.stdMpc).toBeCloseTo(10 * Math.sqrt(3 - 8 / Math.PI), 10);
  expect(volume.quantile(0.9)).toBeCloseTo(radius, 8);
  expect(volume.forLevel(0.9).size / ((4 / 3) * Math.PI * radius ** 3)).toBeCloseTo(1, 9);
  expect(volume.searched(5, radius).probability).toBeCloseTo(0.9, 4);
  expect(volume.searched(5, radius).size / volume.forLevel(0.9).size).toBeCloseTo(1, 4);
});
