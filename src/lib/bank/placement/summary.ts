/** How well a bank covers each region of chirp mass. */
import { sortedBy, sumOf } from '../../numeric/arrays.js';
import { quantileOfSorted } from '../../numeric/quantiles.js';
import type { Fields } from '../../tables/cell.js';
import { groupBy } from '../../tables/group-by.js';
import type { BestMatch } from './trials.js';

export interface FittedSignal extends BestMatch {
  mchirp: number;
}

function summarise(region: string, signals: readonly FittedSignal[], minimalMatch: number): Fields {
  const factors = Float64Array.from(signals, ({ fittingFactor }) => fittingFactor).sort();
  const masses = Float64Array.from(signals, ({ mchirp }) => mchirp).sort();
  // A signal is seen through a volume that goes as (sigma FF)^3.
  const volume = (factor: (signal: FittedSignal) => number): number =>
    sumOf(signals.map((signal) => (signal.sigma * factor(signal)) ** 3));
  const below = factors.filter((factor) => factor < minimalMatch).length;
  return {
    region,
    min_mchirp: masses[0],
    max_mchirp: masses.at(-1),
    signals: signals.length,
    below,
    fraction_below: below / signals.length,
    min_fitting_factor: factors[0],
    median_fitting_factor: quantileOfSorted(factors, 0.5),
    effective_fitting_factor: Math.cbrt(volume(({ fittingFactor }) => fittingFactor) / volume(() => 1)),
  };
}

/** A record for each of `regions` equal steps in ln(chirp mass) that holds a signal, then one for all. */
export function coverageSummary(
  signals: readonly FittedSignal[],
  regions: number,
  minimalMatch: number,
): Fields[] {
  const sorted = sortedBy(signals, ({ mchirp }) => mchirp);
  const [low, high] = [sorted[0].mchirp, sorted.at(-1)!.mchirp];
  const regionOf = ({ mchirp }: FittedSignal): number =>
    1 + Math.min(regions - 1, Math.floor((regions * Math.log(mchirp / low)) / Math.log(high / low)) || 0);
  return [
    ...[...groupBy(sorted, regionOf)].map(([region, held]) => summarise(String(region), held, minimalMatch)),
    summarise('all', sorted, minimalMatch),
  ];
}
