/** How many separate patches a region of a sky map has. */
import { type Direction, directionOf } from './healpix.js';
import { type SkyMap, rowsOfCells } from './sky-map.js';

/** No corner of a pixel is as sharp as the 30° between these, so they find every pixel that meets at a point. */
const BEARINGS = Array.from({ length: 12 }, (_, step) => ((step + 0.3) * Math.PI) / 6);

function stepFrom({ ra, dec }: Direction, angle: number, bearing: number): Direction {
  const [north, east] = [angle * Math.cos(bearing), angle * Math.sin(bearing)];
  const outward = Math.cos(dec) - north * Math.sin(dec);
  const up = Math.sin(dec) + north * Math.cos(dec);
  return { ra: ra + Math.atan2(east, outward), dec: Math.atan2(up, Math.hypot(east, outward)) };
}

/** Pixels are joined if they share an edge or a corner: that is, if a corner of one touches the other. */
export function countModes(map: SkyMap, cells: Int32Array): number {
  const rows = rowsOfCells(map, cells);
  const parents = new Int32Array(map.pixelCount);
  // A row's parent is stored plus one, so that 0 means outside the region.
  for (const row of rows) parents[row] = row + 1;
  function rootOf(row: number): number {
    while (parents[row] !== row + 1) row = (parents[row] = parents[parents[row] - 1]) - 1;
    return row;
  }
  let modes = rows.length;
  for (const row of rows) {
    const pixel = map.pixelOf(row);
    for (let corner = 0; corner < 4; corner++) {
      const point = directionOf(pixel, corner & 1, corner >> 1);
      for (const bearing of BEARINGS) {
        const other = map.rowAt(stepFrom(point, 0.01 / map.finestNside, bearing));
        if (other < 0 || parents[other] === 0 || rootOf(other) === rootOf(row)) continue;
        parents[rootOf(row)] = rootOf(other) + 1;
        modes--;
      }
    }
  }
  return modes;
}
