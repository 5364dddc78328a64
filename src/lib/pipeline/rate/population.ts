/** Volume-times and rates of a population's draws, as rows. */
import { UsageError } from '../../errors.js';
import type { VolumeTimeUnit } from '../../inference/volume-time.js';
import { note, warn } from '../../log.js';
import { JULIAN_YEAR_S } from '../../numeric/constants.js';
import { seededRandom } from '../../numeric/random.js';
import type { Draws } from '../../population/mixture.js';
import { rateSample, volumeTimeSample } from '../../population/rates.js';
import { type Estimate, effectiveInjections } from '../../population/selection.js';
import { type Rows, rowsFromRecords } from '../../tables/rows.js';

const BATCH_ROWS = 16384;

/** In years: the time given, or else that of the injections' file. */
export function observingTime(given: number | undefined, livetimeS: number | undefined): number {
  const own = livetimeS && livetimeS / JULIAN_YEAR_S;
  if (given && own && Math.abs(given / own - 1) > 0.01)
    warn(
      `--observing-time is ${given.toPrecision(4)} yr, but the injection file records ${own.toPrecision(4)} yr`,
    );
  const years = given ?? own;
  if (years) return years;
  throw new UsageError(
    '--observing-time or --volume is required, since the injection file records no observing time',
  );
}

/** Of the median draw. A rate from N events needs over 4N effective injections (Farr, arXiv:1904.10879). */
export function reportMonteCarloError(estimates: readonly Estimate[], detections: number): void {
  const effective = estimates.map(effectiveInjections).sort((a, b) => a - b)[estimates.length >> 1];
  const percent = (100 / Math.sqrt(effective)).toPrecision(2);
  note(
    `the volume-time has a Monte Carlo error of ${percent}%, from ${Math.round(effective)} effective injections`,
  );
  if (effective < 4 * detections)
    warn(
      'there are under 4 effective injections for each event, so the rate is unreliable; use more injections',
    );
}

export function detectionsOf({ mixtures }: Draws, given: number | undefined): number {
  const detections = given ?? mixtures[0].pointCount;
  if (detections > 0) return detections;
  throw new UsageError('the draws do not record how many events were detected; pass --events');
}

interface PopulationRequest {
  field: 'vt' | 'rate';
  unit: VolumeTimeUnit;
  /** A row for each draw, in place of random samples. */
  each: boolean;
  samples?: number;
  seed: number;
  calibrationError?: number;
  /** The number of events, for a rate. */
  detections: number;
  /** The volume-times are sums over injections, so they have an effective number of those. */
  hasInjections: boolean;
}

/** `estimates` has the volume-time of each draw. */
export function* populationRows(estimates: readonly Estimate[], request: PopulationRequest): Generator<Rows> {
  const { field, unit, each, calibrationError = 0, detections, hasInjections } = request;
  const random = seededRandom(request.seed);
  const total = each ? estimates.length : (request.samples ?? 10000);
  for (let start = 0; start < total; start += BATCH_ROWS) {
    const records = Array.from({ length: Math.min(BATCH_ROWS, total - start) }, (_, index) => {
      const draw = each ? start + index : random.integer(estimates.length);
      const vt = each ? estimates[draw].value : volumeTimeSample(random, estimates[draw], calibrationError);
      const n_eff = each && hasInjections ? effectiveInjections(estimates[draw]) : undefined;
      if (field === 'vt')
        return { vt, vt_error: each ? estimates[draw].error : undefined, vt_unit: unit.name, draw, n_eff };
      return {
        rate: each ? detections / vt : rateSample(random, detections, vt),
        unit: unit.rateName,
        draw,
        n_eff,
      };
    });
    yield rowsFromRecords(records);
  }
}
