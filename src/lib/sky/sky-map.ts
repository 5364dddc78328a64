/** A sky map as cells: the pixels of a multi-order map, or the runs of equal pixels of a flat one. */
import { Failure } from '../errors.js';
import type { Cells } from '../inference/regions.js';
import { countBelow } from '../numeric/arrays.js';
import {
  type Direction,
  FINEST_ORDER,
  type Pixel,
  nestedIndex,
  nestedPixel,
  pixelAreaSr,
  pixelAt,
  ringIndex,
  ringPixel,
} from './healpix.js';

/** Per cell, p(r) = norm · r² · Normal(r; mu, sigma) for r ≥ 0, in Mpc. */
export interface DistanceLayers {
  mu: Float64Array;
  sigma: Float64Array;
  norm: Float64Array;
}

/** Its density is per steradian, and its sizes are in steradians. */
export interface SkyMap extends Cells {
  readonly pixelCount: number;
  readonly finestNside: number;
  readonly distance?: DistanceLayers;
  /** The row, counted from 0 as in the file, that holds a direction; -1 outside a partial map. */
  rowAt(direction: Direction): number;
  cellOf(row: number): number;
  /** A cell's rows run from this one up to the next cell's. */
  firstRow(cell: number): number;
  pixelOf(row: number): Pixel;
}

/** Per steradian, as the map has it. */
export function skyDensityAt(map: SkyMap, direction: Direction): number {
  const row = map.rowAt(direction);
  return row < 0 ? 0 : map.density[map.cellOf(row)];
}

/** `starts` holds the first pixel of each run, and then the number of pixels. */
export function flatSkyMap(
  { nside, isNested }: { nside: number; isNested: boolean },
  starts: Uint32Array,
  density: Float64Array,
  distance?: DistanceLayers,
): SkyMap {
  const area = pixelAreaSr(nside);
  return {
    density,
    distance,
    pixelCount: 12 * nside * nside,
    finestNside: nside,
    sizeOf: (cell) => (starts[cell + 1] - starts[cell]) * area,
    rowAt: (direction) => (isNested ? nestedIndex : ringIndex)(pixelAt(nside, direction)),
    cellOf: (row) => countBelow(starts, row, true) - 1,
    firstRow: (cell) => starts[cell],
    pixelOf: (row) => (isNested ? nestedPixel : ringPixel)(nside, row),
  };
}

const quadrant = ({ x, y }: Pixel, bit: number): number => (x & bit ? 1 : 0) + (y & bit ? 2 : 0);

/** Twelve quadtrees in one array. A slot holds 0 for nothing, -1 - row for a pixel, or where its four children are. */
function buildQuadtree(pixels: readonly Pixel[]): number[] {
  const slots = new Array<number>(12).fill(0);
  for (let row = 0; row < pixels.length; row++) {
    const pixel = pixels[row];
    let slot = pixel.face;
    for (let bit = pixel.nside >> 1; bit > 0 && slots[slot] >= 0; bit >>= 1) {
      if (slots[slot] === 0) slots[slot] = slots.push(0, 0, 0, 0) - 4;
      slot = slots[slot] + quadrant(pixel, bit);
    }
    if (slots[slot] !== 0)
      throw new Failure(`the pixel of row ${row + 1} overlaps an earlier one; regenerate the map`);
    slots[slot] = -1 - row;
  }
  return slots;
}

/** The pixels may be in any order, and need not cover the sky. */
export function multiOrderSkyMap(
  pixels: readonly Pixel[],
  density: Float64Array,
  distance?: DistanceLayers,
): SkyMap {
  const slots = buildQuadtree(pixels);
  return {
    density,
    distance,
    pixelCount: pixels.length,
    finestNside: pixels.reduce((finest, { nside }) => Math.max(finest, nside), 1),
    sizeOf: (cell) => pixelAreaSr(pixels[cell].nside),
    rowAt(direction) {
      const pixel = pixelAt(2 ** FINEST_ORDER, direction);
      let found = slots[pixel.face];
      for (let bit = pixel.nside >> 1; found > 0; bit >>= 1) found = slots[found + quadrant(pixel, bit)];
      return -1 - found;
    },
    cellOf: (row) => row,
    firstRow: (cell) => cell,
    pixelOf: (row) => pixels[row],
  };
}

export function rowsOfCells(map: SkyMap, cells: Iterable<number>): number[] {
  const rows: number[] = [];
  for (const cell of cells)
    for (let row = map.firstRow(cell); row < map.firstRow(cell + 1); row++) rows.push(row);
  return rows;
}
