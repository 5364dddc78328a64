/** HEALPix geometry (Górski et al. 2005): twelve faces, each a square of nside × nside pixels of equal area. */
import { nextPowerOfTwo } from '../numeric/rounding.js';

/** In radians. */
export interface Direction {
  ra: number;
  dec: number;
}

/** On a face, x runs to the north-east and y to the north-west, from its southern corner. */
export interface Pixel {
  nside: number;
  face: number;
  x: number;
  y: number;
}

export const SQUARE_DEGREES_PER_SR = (180 / Math.PI) ** 2;
export const FINEST_ORDER = 29;

const QUARTER = Math.PI / 2;

export function pixelAreaSr(nside: number): number {
  return Math.PI / (3 * nside * nside);
}

export function pixelAt(nside: number, { ra, dec }: Direction): Pixel {
  const quarters = ra / QUARTER - 4 * Math.floor(ra / QUARTER / 4);
  const step = (part: number): number => Math.min(nside - 1, Math.floor(part * nside));
  const z = Math.sin(dec);
  if (Math.abs(z) <= 2 / 3) {
    // In the belt the faces' edges are two families of straight lines in (ra, z).
    const falling = quarters + 0.5 + 0.75 * z;
    const rising = quarters + 0.5 - 0.75 * z;
    const [east, west] = [Math.floor(falling), Math.floor(rising)];
    const face = 4 * (1 + Math.sign(west - east)) + (Math.min(east, west) % 4);
    return { nside, face, x: step(falling - east), y: nside - 1 - step(rising - west) };
  }
  // √(3(1 - |z|)), in a form that keeps its digits at the pole.
  const fromPole = Math.sqrt(6) * Math.sin((QUARTER - Math.abs(dec)) / 2);
  const column = Math.floor(quarters) % 4;
  const fromWest = step(fromPole * (quarters % 1));
  const fromEast = step(fromPole * (1 - (quarters % 1)));
  return z > 0
    ? { nside, face: column, x: nside - 1 - fromEast, y: nside - 1 - fromWest }
    : { nside, face: 8 + column, x: fromWest, y: fromEast };
}

/** A point of a pixel: its centre, or a corner for offsets of 0 and 1. */
export function directionOf({ nside, face, x, y }: Pixel, alongX = 0.5, alongY = 0.5): Direction {
  const tier = 1 - (face >> 2);
  const middle = (face % 4) + Math.abs(tier) / 2;
  const across = (x + alongX - y - alongY) / (2 * nside);
  const up = tier - 1 + (x + alongX + y + alongY) / nside;
  if (Math.abs(up) <= 1) return { ra: ((middle + across + 4) % 4) * QUARTER, dec: Math.asin(up / 1.5) };
  const fromPole = 2 - Math.abs(up);
  return {
    ra: (middle + (fromPole > 0 ? across / fromPole : 0)) * QUARTER,
    dec: Math.sign(up) * (QUARTER - 2 * Math.asin(fromPole / Math.sqrt(6))),
  };
}

/** Bits 0, 2, 4, ... of a 32-bit word, closed up. */
function evenBits(word: number): number {
  word &= 0x55555555;
  word = (word | (word >>> 1)) & 0x33333333;
  word = (word | (word >>> 2)) & 0x0f0f0f0f;
  word = (word | (word >>> 4)) & 0x00ff00ff;
  return (word | (word >>> 8)) & 0xffff;
}

/** The NESTED index interleaves the bits of x and y. A double holds it up to order 24. */
export function nestedIndex({ nside, face, x, y }: Pixel): number {
  let index = face;
  for (let bit = nside >> 1; bit > 0; bit >>= 1) index = 4 * index + (x & bit ? 1 : 0) + (y & bit ? 2 : 0);
  return index;
}

export function nestedPixel(nside: number, index: number): Pixel {
  const face = Math.floor(index / (nside * nside));
  const within = index - face * nside * nside;
  const [high, low] = [Math.floor(within / 2 ** 32), within >>> 0];
  const x = (evenBits(high) << 16) | evenBits(low);
  return { nside, face, x, y: (evenBits(high >>> 1) << 16) | evenBits(low >>> 1) };
}

/** UNIQ is the NESTED index plus 4·nside²; it comes as two words, since from order 25 no double holds it. */
export function uniqPixel(high: number, low: number): Pixel | undefined {
  const bits = high === 0 ? 32 - Math.clz32(low) : 64 - Math.clz32(high);
  const order = ((bits - 1) >> 1) - 1;
  if (order < 0 || order > FINEST_ORDER) return undefined;
  const x = (evenBits(high) << 16) | evenBits(low);
  const y = (evenBits(high >>> 1) << 16) | evenBits(low >>> 1);
  // Above the bits of x and y lie the four of face + 4.
  const [even, odd] = [x >>> order, y >>> order];
  const face = (even & 1) + 2 * (odd & 1) + 2 * (even & 2) + 4 * (odd & 2) - 4;
  const nside = 1 << order;
  return { nside, face, x: x & (nside - 1), y: y & (nside - 1) };
}

/** The RING index of the first pixel of a ring; rings count from 1 at the north pole. */
function ringStart(nside: number, ring: number): number {
  if (ring <= nside) return 2 * ring * (ring - 1);
  if (ring <= 3 * nside) return 2 * nside * (2 * ring - nside - 1);
  return 12 * nside * nside - 2 * (4 * nside - ring) * (4 * nside - ring + 1);
}

const pixelsPerQuarter = (nside: number, ring: number): number => Math.min(ring, nside, 4 * nside - ring);

export function ringIndex(pixel: Pixel): number {
  const { nside, face, x, y } = pixel;
  const ring = (2 + (face >> 2)) * nside - x - y - 1;
  // Centres lie at whole or half steps from ra = 0; the quarter step keeps both clear of rounding.
  const steps = (directionOf(pixel).ra / QUARTER) * pixelsPerQuarter(nside, ring);
  return ringStart(nside, ring) + Math.floor(steps + 0.25);
}

export function ringPixel(nside: number, index: number): Pixel {
  let ring = 1;
  for (let step = nextPowerOfTwo(2 * nside); step >= 1; step /= 2)
    if (ring + step < 4 * nside && ringStart(nside, ring + step) <= index) ring += step;
  const perQuarter = pixelsPerQuarter(nside, ring);
  const offset = perQuarter === nside && (ring - nside) % 2 === 1 ? 0 : 0.5;
  const z =
    perQuarter === nside
      ? (2 - ring / nside) / 1.5
      : Math.sign(2 * nside - ring) * (1 - (perQuarter / nside) ** 2 / 3);
  const ra = ((index - ringStart(nside, ring) + offset) / perQuarter) * QUARTER;
  return pixelAt(nside, { ra, dec: Math.asin(z) });
}

/** The angle between two directions, in radians; good from the smallest to π. */
export function angleBetween(a: Direction, b: Direction): number {
  const east = Math.cos(b.dec) * Math.sin(b.ra - a.ra);
  const along = Math.cos(b.dec) * Math.cos(b.ra - a.ra);
  const north = Math.cos(a.dec) * Math.sin(b.dec) - Math.sin(a.dec) * along;
  return Math.atan2(Math.hypot(east, north), Math.sin(a.dec) * Math.sin(b.dec) + Math.cos(a.dec) * along);
}
