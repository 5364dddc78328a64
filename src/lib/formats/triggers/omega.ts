/** The Omega pipeline's triggers, and the clusters that were made of them for data quality. */
import { Failure } from '../../errors.js';
import type { Rows } from '../../tables/rows.js';
import { gpsFromSeconds } from '../../time/gps.js';
import type { Input, Item } from '../stream.js';
import {
  type BurstFields,
  bandFields,
  burstRows,
  checkFinite,
  numbers,
  readBurstText,
  secondsBetween,
  times,
} from './bursts.js';

const TILE_FIELDS = ['time', 'frequency', 'duration', 'bandwidth', 'normalized_energy'];
const CLUSTER_FIELDS = ['cluster_size', 'cluster_normalized_energy', 'cluster_number'];
const DQ_FIELDS = `start stop peak flow fhigh count ms_start ms_stop ms_flow ms_fhigh
  cluster_size normalized_energy ms_normalized_energy`.split(/\s+/);

const snrOf = (normalizedEnergy: Float64Array): Float64Array =>
  normalizedEnergy.map((energy) => Math.sqrt(2 * energy));

function tiles(rows: Rows): Rows {
  const peaks = times(rows, 'time');
  const [frequency, duration, bandwidth, energy] = TILE_FIELDS.slice(1).map((name) => numbers(rows, name));
  checkFinite(
    rows,
    'duration',
    duration.findIndex((seconds) => !Number.isFinite(seconds)),
  );
  const halves = BigInt64Array.from(duration, (seconds) => gpsFromSeconds(seconds / 2));
  const clusters: BurstFields = {};
  rows.columns.slice(TILE_FIELDS.length).forEach(({ name }, index) => {
    const param = `param_${['one', 'two', 'three'][index]}`;
    Object.assign(clusters, { [`${param}_name`]: name, [`${param}_value`]: numbers(rows, name) });
  });
  return burstRows(rows, {
    search: 'omega',
    peak_time: peaks,
    start_time: peaks.map((peak, row) => peak - halves[row]),
    stop_time: peaks.map((peak, row) => peak + halves[row]),
    duration,
    flow: frequency.map((centre, row) => centre - bandwidth[row] / 2),
    fhigh: frequency.map((centre, row) => centre + bandwidth[row] / 2),
    central_freq: frequency,
    peak_frequency: frequency,
    bandwidth,
    amplitude: energy,
    snr: snrOf(energy),
    confidence: snrOf(energy),
    ...clusters,
  });
}

/** Unclustered files lack the last three fields. */
export async function* readOmega(input: Input): AsyncGenerator<Item> {
  const firstRow = (text: Buffer): string | undefined =>
    /^[ \t]*[^\s#%].*(?=\r?\n)/m.exec(text.toString())?.[0];
  const head = await input.peekText((text) => text.length > 1 << 20 || firstRow(text) !== undefined);
  const width =
    firstRow(Buffer.concat([head, Buffer.from('\n')]))
      ?.trim()
      .split(/\s+/).length ?? 8;
  if (width !== 5 && width !== 8)
    throw new Failure(
      `Omega triggers have 5 or 8 fields, not ${width}; for plain columns, give --from txt`,
      input.name,
    );
  yield* readBurstText(input, [...TILE_FIELDS, ...CLUSTER_FIELDS].slice(0, width), tiles);
}

/** `ms` is the cluster's most significant tile. */
function clusters(rows: Rows): Rows {
  const [start, stop, msStart, msStop] = ['start', 'stop', 'ms_start', 'ms_stop'].map((name) =>
    times(rows, name),
  );
  const msBand = bandFields(numbers(rows, 'ms_flow'), numbers(rows, 'ms_fhigh'));
  const energy = numbers(rows, 'normalized_energy');
  return burstRows(rows, {
    search: 'omega',
    peak_time: times(rows, 'peak'),
    start_time: start,
    stop_time: stop,
    duration: secondsBetween(start, stop),
    ...bandFields(numbers(rows, 'flow'), numbers(rows, 'fhigh')),
    peak_frequency: msBand.central_freq,
    amplitude: energy,
    snr: snrOf(energy),
    ms_start_time: msStart,
    ms_stop_time: msStop,
    ms_duration: secondsBetween(msStart, msStop),
    ms_flow: msBand.flow,
    ms_fhigh: msBand.fhigh,
    ms_bandwidth: msBand.bandwidth,
    ms_snr: snrOf(numbers(rows, 'ms_normalized_energy')),
  });
}

export function readOmegaDq(input: Input): AsyncGenerator<Item> {
  return readBurstText(input, DQ_FIELDS, clusters);
}
