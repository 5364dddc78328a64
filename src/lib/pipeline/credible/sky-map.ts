/** The records of a HEALPix sky map. */
import { Failure } from '../../errors.js';
import { type SkyMapFile, readSkyMap, requireEquatorial } from '../../formats/fits/sky-map.js';
import type { Input } from '../../formats/stream.js';
import { quantileInterval } from '../../inference/intervals.js';
import { warn } from '../../log.js';
import { type RankedSkyMap, createCrossmatcher, rankSkyMap } from '../../sky/crossmatch.js';
import { type VolumeMap, volumeMapOf } from '../../sky/distance.js';
import { SQUARE_DEGREES_PER_SR, directionOf, pixelAreaSr } from '../../sky/healpix.js';
import { countModes } from '../../sky/modes.js';
import { rowsOfCells } from '../../sky/sky-map.js';
import type { Fields } from '../../tables/cell.js';
import type { Column } from '../../tables/rows.js';
import {
  type Posterior,
  type SummaryRequest,
  cellsOfRegions,
  columnsOfRecords,
  requestedRegions,
} from './posterior.js';

type Ranked = SkyMapFile & RankedSkyMap;

const FAR_FROM_ONE = 0.01;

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

/** Output angles per radian. */
const angleUnit = ({ degrees }: SummaryRequest): number => (degrees ? 180 / Math.PI : 1);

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

function regionRecords({ map, ranking, volume }: Ranked, request: SummaryRequest): Fields[] {
  const distance = volume && summaryOfDistance(volume);
  return requestedRegions(ranking, request, SQUARE_DEGREES_PER_SR).map(
    ({ level, size, height, normalisedHeight, probability }) => ({
      level,
      area: size,
      height: normalisedHeight,
      probability: request.rule && probability,
      modes: request.modes ? countModes(map, ranking.cellsAbove(height)) : undefined,
      ...(volume && distanceFields(volume, level)),
      ...distance,
    }),
  );
}

function pixelColumns(ranked: Ranked, request: SummaryRequest): Column[] {
  requireEquatorial(ranked);
  const { map, ranking } = ranked;
  const { cells, levelOf } = cellsOfRegions(
    ranking,
    requestedRegions(ranking, request, SQUARE_DEGREES_PER_SR),
  );
  const rows = rowsOfCells(map, cells);
  return columnsOfRecords(rows.length, (index) => {
    const pixel = map.pixelOf(rows[index]);
    const { ra, dec } = directionOf(pixel);
    const density = map.density[map.cellOf(rows[index])];
    return {
      level: levelOf(density),
      pixel: rows[index],
      ra: ra * angleUnit(request),
      dec: dec * angleUnit(request),
      nside: pixel.nside,
      area: pixelAreaSr(pixel.nside) * SQUARE_DEGREES_PER_SR,
      probdensity: density / ranking.total,
      searched_prob: ranking.above(density).probability,
    };
  });
}

function infoRecord(ranked: Ranked, request: SummaryRequest): Fields {
  requireEquatorial(ranked);
  const { map, ranking, peak, volume, header } = ranked;
  return {
    ordering: ranked.ordering,
    nside: map.finestNside,
    pixels: map.pixelCount,
    integral: ranking.total,
    peak_ra: peak.ra * angleUnit(request),
    peak_dec: peak.dec * angleUnit(request),
    peak_density: map.density[ranking.peak] / ranking.total,
    has_distance: ranked.hasDistance,
    ...(volume && summaryOfDistance(volume)),
    ...Object.fromEntries(
      Object.entries(HEADER_FIELDS).map(([name, keyword]) => [name, header.get(keyword)]),
    ),
  };
}

function volumeOf({ map, ranking }: RankedSkyMap, name: string): VolumeMap {
  if (!map.distance)
    throw new Failure('the map has no distance layers; omit --volume and any distance in --at');
  const volume = volumeMapOf(map, map.distance);
  const share = volume.total / ranking.total;
  if (Math.abs(share - 1) > FAR_FROM_ONE)
    warn(
      `the distance layers contain ${share.toPrecision(4)} of the probability; distances and volumes are renormalised to a total probability of 1`,
      name,
    );
  return volume;
}

export async function skyMapPosterior(
  input: Input,
  request: SummaryRequest,
  withDistance: boolean,
): Promise<Posterior> {
  const file = await readSkyMap(input, { withDistance });
  const ranked: Ranked = { ...file, ...rankSkyMap(file.map) };
  const { ranking } = ranked;
  if (Math.abs(ranking.total - 1) > FAR_FROM_ONE)
    warn(
      `the total probability is ${ranking.total.toPrecision(4)}, not 1; results are for the map normalised to 1`,
      input.name,
    );
  if (withDistance) ranked.volume = volumeOf(ranked, input.name);
  const crossmatch = createCrossmatcher(ranked, request.modes);
  return {
    kind: 'sky map',
    labels: {},
    coordinates: { names: ['ra', 'dec', ...(withDistance ? ['distance'] : [])], required: 2, isSky: true },
    regions: () => regionRecords(ranked, request),
    search([ra, dec, distance]) {
      requireEquatorial(file);
      return columnsOfRecords(ra.length, (row) =>
        crossmatch({ ra: ra[row], dec: dec[row] }, distance?.[row]),
      );
    },
    table: () => pixelColumns(ranked, request),
    info: () => infoRecord(ranked, request),
  };
}
