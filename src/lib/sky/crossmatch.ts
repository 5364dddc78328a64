/** How much of a sky map is searched, densest part first, before a position is reached. */
import { type Ranking, rankCells } from '../inference/regions.js';
import { type VolumeMap, distanceInCell, tabulatedCumulative } from './distance.js';
import { type Direction, SQUARE_DEGREES_PER_SR, angleBetween, directionOf } from './healpix.js';
import { countModes } from './modes.js';
import type { SkyMap } from './sky-map.js';

export interface RankedSkyMap {
  map: SkyMap;
  ranking: Ranking;
  /** The centre of the densest pixel. */
  peak: Direction;
  volume?: VolumeMap;
}

export function rankSkyMap(map: SkyMap): RankedSkyMap {
  const ranking = rankCells(map);
  return { map, ranking, peak: directionOf(map.pixelOf(map.firstRow(ranking.peak))) };
}

/** Areas are in square degrees and the offset in degrees. A distance of NaN gives NaN for what depends on it. */
export function createCrossmatcher(
  { map, ranking, peak, volume }: RankedSkyMap,
  withModes = false,
): (direction: Direction, distanceMpc?: number) => Record<string, number> {
  const cumulative = volume && tabulatedCumulative(volume);
  const modesAbove = new Map<number, number>();
  return (direction, distanceMpc) => {
    const row = map.rowAt(direction);
    const cell = row < 0 ? -1 : map.cellOf(row);
    const density = cell < 0 ? 0 : map.density[cell];
    const region = density > 0 ? ranking.above(density) : { size: 4 * Math.PI, probability: 1 };
    const record: Record<string, number> = {
      searched_area: region.size * SQUARE_DEGREES_PER_SR,
      searched_prob: region.probability,
      probdensity: density / ranking.total,
      offset: (angleBetween(peak, direction) * 180) / Math.PI,
      pixel: row,
    };
    if (withModes) {
      if (!modesAbove.has(density)) modesAbove.set(density, countModes(map, ranking.cellsAbove(density)));
      record.searched_modes = modesAbove.get(density)!;
    }
    if (!volume) return record;
    const here = distanceInCell(map.distance!, cell);
    record.distance_mean = here?.meanMpc ?? NaN;
    record.distance_std = here?.stdMpc ?? NaN;
    if (distanceMpc === undefined) return record;
    const searched = Number.isNaN(distanceMpc) ? undefined : volume.searched(cell, distanceMpc);
    record.searched_vol = searched?.size ?? NaN;
    record.searched_prob_vol = searched?.probability ?? NaN;
    record.searched_prob_dist = Number.isNaN(distanceMpc) ? NaN : cumulative!(distanceMpc);
    record.probdensity_vol = searched?.height ?? NaN;
    return record;
  };
}
