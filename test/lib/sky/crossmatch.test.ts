import { expect, test } from 'vitest';
import { createCrossmatcher, rankSkyMap } from '../../../src/lib/sky/crossmatch.js';
import { directionOf, nestedPixel } from '../../../src/lib/sky/healpix.js';
import { multiOrderSkyMap } from '../../../src/lib/sky/sky-map.js';

const WHOLE_SKY = 360 ** 2 / Math.PI;

test('all that is at least as dense as a point is searched before it', () => {
  // Eleven of the twelve base pixels, with densities 1 to 11.
  const pixels = Array.from({ length: 12 }, (_, index) => nestedPixel(1, index));
  const density = Float64Array.from({ length: 11 }, (_, index) => index + 1);
  const crossmatch = createCrossmatcher(rankSkyMap(multiOrderSkyMap(pixels.slice(0, 11), density)));
  for (let pixel = 0; pixel < 11; pixel++) {
    const found = crossmatch(directionOf(pixels[pixel]));
    expect(found.pixel).toBe(pixel);
    expect(found.searched_area).toBeCloseTo((WHOLE_SKY * (11 - pixel)) / 12, 8);
    expect(found.searched_prob).toBeCloseTo(1 - (pixel * (pixel + 1)) / 2 / 66, 12);
  }
  expect(crossmatch(directionOf(pixels[10])).offset).toBeCloseTo(0, 6);
  expect(crossmatch(directionOf(pixels[11]))).toMatchObject({ pixel: -1, searched_prob: 1, probdensity: 0 });
});
