/** The rows that describe a rate model's posterior. */
import { densityRows, roundToTenDigits } from './density-rows.js';
import type { QuantileKind } from './intervals.js';
import { credibleInterval, interiorMode, quantileOf } from './positive-distribution.js';
import { type CountClass, type RateModel, type CountPosterior, perVolumeTime } from './rate-posterior.js';
import type { Fields } from '../tables/cell.js';
import { type Rows, rowsFromColumns } from '../tables/rows.js';
import type { VolumeTime } from './volume-time.js';

/** The expected count of one class and, given a volume-time, its rate. */
export interface ClassPosterior {
  name: string;
  count: CountPosterior;
  rate?: CountPosterior;
  /** Of the rate. */
  unit?: string;
}

export function classPosterior(
  model: RateModel,
  name: CountClass,
  vt: VolumeTime | undefined,
): ClassPosterior {
  const count = model.posterior(name);
  return { name, count, rate: vt && perVolumeTime(count, vt.value, vt.sigma), unit: vt?.unit?.rateName };
}

/** The density of the rate if there is one, and otherwise of the count. */
export function classDensity({ name, count, rate, unit }: ClassPosterior, asRows = densityRows): Rows {
  return asRows((rate ?? count).distribution, rate ? 'rate' : 'count', { class: name, unit });
}

/** The probability of each number of signals, from none to all the candidates. */
export function signalCountRows(model: RateModel, candidates: number): Rows {
  const signals = new Uint32Array(candidates + 1).map((_, count) => count);
  const chances = new Float64Array(signals.length);
  chances.set(model.signals.chances.map(roundToTenDigits), model.signals.fewest);
  return rowsFromColumns([
    { name: 'signals', values: signals },
    { name: 'probability', values: chances },
  ]);
}

function figures({ mean, variance, distribution }: CountPosterior, prefix: string): Fields {
  return {
    [`${prefix}mean`]: roundToTenDigits(mean),
    [`${prefix}median`]: roundToTenDigits(quantileOf(distribution, 0.5)),
    [`${prefix}variance`]: roundToTenDigits(variance),
    [`${prefix}mode`]: Number(interiorMode(distribution).toPrecision(7)),
  };
}

interface SummaryRequest {
  levels: readonly number[];
  interval: QuantileKind | 'narrowest';
  /** The counts at the joint peak, by class. Null if there is no peak; undefined leaves the field out. */
  peak?: Readonly<Record<string, number>> | null;
  candidates: number;
}

/** A record for each level. */
export function summaryRecords(
  { name, count, rate, unit }: ClassPosterior,
  request: SummaryRequest,
): Fields[] {
  const { levels, interval, peak, candidates } = request;
  const ends = ({ distribution }: CountPosterior, level: number, prefix: string): Fields => {
    const { lower, upper } = credibleInterval(distribution, interval, level);
    return { [`${prefix}lower`]: roundToTenDigits(lower), [`${prefix}upper`]: roundToTenDigits(upper) };
  };
  const [ofCount, ofRate] = [figures(count, ''), rate && figures(rate, 'rate_')];
  return levels.map((level) => ({
    class: name,
    ...ofCount,
    level,
    ...ends(count, level, ''),
    joint_peak: peak && roundToTenDigits(peak[name]),
    candidates,
    ...(rate && { ...ofRate, ...ends(rate, level, 'rate_'), unit }),
  }));
}
