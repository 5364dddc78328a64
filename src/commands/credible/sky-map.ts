/** The records of a HEALPix sky map. */
import { Failure } from '../../lib/errors.js';
import { type SkyMapFile, readSkyMap, requireEquatorial } from '../../lib/formats/fits/sky-map.js';
import type { Input } from '../../lib/formats/stream.js';
import { quantileInterval } from '../../lib/inference/intervals.js';
import { type Ranking, rankCells } from '../../lib/inference/regions.js';
import { warn } from '../../lib/log.js';
import { type VolumeMap, distanceInCell, tabulatedCumulative, volumeMapOf } from '../../lib/sky/distance.js';
import {
  type Direction,
  SQUARE_DEGREES_PER_SR,
  angleBetween,
  directionOf,
  pixelAreaSr,
} from '../../lib/sky/healpix.js';
import { countModes } from '../../lib/sky/modes.js';
import { type SkyMap, rowsOfCells } from '../../lib/sky/sky-map.js';
import type { Fields } from '../../lib/tables/cell.js';
import type { Column } from '../../lib/tables/rows.js';
import type { Options } from './options.js';
import {
  type Subject,
  angleUnit,
  askedRegions,
  cellsOfRegions,
  columnsOfRecords,
  refuseEmit,
  refuseFor,
} from './subject.js';

interface Ranked extends SkyMapFile {
  ranking: Ranking;
  volume?: VolumeMap;
}

const FAR_FROM_ONE = 0.01;
const WHOLE_SKY_SR = 4 * Math.PI;

const HEADER_FIELDS = {
  object: 'OBJECT',
  instruments: 'INSTRUME',
  date: 'DATE-OBS',
  runtime: 'RUNTIME',
  distmean: 'DISTMEAN',
  diststd: 'DISTSTD',
  log_bci: 'LOGBCI',
  log_bsn: 'LOGBSN',
};

const peakOf = (map: SkyMap, { peak }: Ranking): Direction => directionOf(map.pixelOf(map.firstRow(peak)));

function distanceFields(volume: VolumeMap, level: number): Fields {
  const { lower, upper } = quantileInterval(volume.quantile, 'equal-tailed', level);
  return { volume: volume.forLevel(level).size, distance_lower: lower, distance_upper: upper };
}

function summaryOfDistance(volume: VolumeMap): Fields {
  return {
    distance_median: volume.quantile(0.5),
    distance_mean: volume.meanMpc,
    distance_std: volume.stdMpc,
  };
}

function regionRecords({ map, ranking, volume }: Ranked, options: Options): Fields[] {
  const distance = volume && summaryOfDistance(volume);
  return askedRegions(ranking, options, SQUARE_DEGREES_PER_SR).map(
    ({ level, size, height, shownHeight, probability }) => ({
      level,
      area: size,
      height: shownHeight,
      probability: options.rule && probability,
      modes: options.modes ? countModes(map, ranking.cellsAbove(height)) : undefined,
      ...(volume && distanceFields(volume, level)),
      ...distance,
    }),
  );
}

function searcher(ranked: Ranked, options: Options): Subject['search'] {
  const { map, ranking, volume } = ranked;
  const peak = peakOf(map, ranking);
  const cumulative = volume && tabulatedCumulative(volume);
  const modesAbove = new Map<number, number>();
  return ([ra, dec, distance]) => {
    requireEquatorial(ranked);
    return columnsOfRecords(ra.length, (index) => {
      const direction = { ra: ra[index], dec: dec[index] };
      const row = map.rowAt(direction);
      const cell = row < 0 ? -1 : map.cellOf(row);
      const density = cell < 0 ? 0 : map.density[cell];
      const region = density > 0 ? ranking.above(density) : { size: WHOLE_SKY_SR, probability: 1 };
      const record: Record<string, number> = {
        searched_area: region.size * SQUARE_DEGREES_PER_SR,
        searched_prob: region.probability,
        probdensity: density / ranking.total,
        offset: (angleBetween(peak, direction) * 180) / Math.PI,
        pixel: row,
      };
      if (options.modes) {
        if (!modesAbove.has(density)) modesAbove.set(density, countModes(map, ranking.cellsAbove(density)));
        record.searched_modes = modesAbove.get(density)!;
      }
      if (!volume) return record;
      const here = distanceInCell(map.distance!, cell);
      record.distance_mean = here?.meanMpc ?? NaN;
      record.distance_std = here?.stdMpc ?? NaN;
      if (!distance) return record;
      const isKnown = !Number.isNaN(distance[index]);
      const searched = isKnown ? volume.searched(cell, distance[index]) : undefined;
      record.searched_vol = searched?.size ?? NaN;
      record.searched_prob_vol = searched?.probability ?? NaN;
      record.searched_prob_dist = isKnown ? cumulative!(distance[index]) : NaN;
      record.probdensity_vol = searched?.height ?? NaN;
      return record;
    });
  };
}

function pixelColumns(ranked: Ranked, options: Options): Column[] {
  requireEquatorial(ranked);
  const { map, ranking } = ranked;
  const { cells, levelOf } = cellsOfRegions(ranking, askedRegions(ranking, options, SQUARE_DEGREES_PER_SR));
  const rows = rowsOfCells(map, cells);
  return columnsOfRecords(rows.length, (index) => {
    const pixel = map.pixelOf(rows[index]);
    const { ra, dec } = directionOf(pixel);
    const density = map.density[map.cellOf(rows[index])];
    return {
      level: levelOf(density),
      pixel: rows[index],
      ra: ra * angleUnit(options),
      dec: dec * angleUnit(options),
      nside: pixel.nside,
      area: pixelAreaSr(pixel.nside) * SQUARE_DEGREES_PER_SR,
      probdensity: density / ranking.total,
      searched_prob: ranking.above(density).probability,
    };
  });
}

function infoRecord(ranked: Ranked, options: Options): Fields {
  requireEquatorial(ranked);
  const { map, ranking, volume, header } = ranked;
  const peak = peakOf(map, ranking);
  return {
    ordering: ranked.ordering,
    nside: map.finestNside,
    pixels: map.pixelCount,
    integral: ranking.total,
    peak_ra: peak.ra * angleUnit(options),
    peak_dec: peak.dec * angleUnit(options),
    peak_density: map.density[ranking.peak] / ranking.total,
    has_distance: ranked.hasDistance,
    ...(volume && summaryOfDistance(volume)),
    ...Object.fromEntries(
      Object.entries(HEADER_FIELDS).map(([name, keyword]) => [name, header.get(keyword)]),
    ),
  };
}

function volumeOf({ map }: SkyMapFile, ranking: Ranking, name: string): VolumeMap {
  if (!map.distance) throw new Failure('the map has no distance layers; ask for no distance or --volume');
  const volume = volumeMapOf(map, map.distance);
  const share = volume.total / ranking.total;
  if (Math.abs(share - 1) > FAR_FROM_ONE)
    warn(
      `the distance layers hold ${share.toPrecision(4)} of the probability; distances and volumes are scaled to 1`,
      name,
    );
  return volume;
}

export async function skyMapSubject(input: Input, options: Options): Promise<Subject> {
  const kind = 'a sky map';
  refuseFor(options, kind, 'columns', 'interval', 'moments', 'about', 'perCoordinate', 'table', 'by');
  refuseFor(options, kind, 'density', 'weight', 'log', 'bandwidth');
  refuseEmit(options, kind, 'pdf', 'cells');
  const withDistance = options.volume || options.at.some((point) => point.length === 3);
  const file = await readSkyMap(input, { withDistance });
  const ranking = rankCells(file.map);
  if (Math.abs(ranking.total - 1) > FAR_FROM_ONE)
    warn(
      `the total probability is ${ranking.total.toPrecision(4)}, not 1; results are for the map scaled to 1`,
      input.name,
    );
  const ranked = { ...file, ranking, volume: withDistance ? volumeOf(file, ranking, input.name) : undefined };
  return {
    labels: {},
    coordinates: {
      names: withDistance ? ['ra', 'dec', 'distance'] : ['ra', 'dec'],
      required: 2,
      isSky: true,
    },
    regions: () => regionRecords(ranked, options),
    search: searcher(ranked, options),
    table: () => pixelColumns(ranked, options),
    info: () => infoRecord(ranked, options),
  };
}
