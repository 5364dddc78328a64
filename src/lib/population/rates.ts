/** From the sensitive volume-time of each draw of a population to samples of it, and of the rate. */
import { Failure } from '../errors.js';
import { drawVolumeTime } from '../inference/volume-time.js';
import { note, warn } from '../log.js';
import { gammaVariate } from '../numeric/gamma-variate.js';
import { type Random, seededRandom } from '../numeric/random.js';
import type { PointFunction } from '../quantities/expression.js';
import { findQuantity } from '../quantities/names.js';
import { cellToText } from '../tables/cell.js';
import { NON_NEGATIVE, requireNumbers } from '../tables/constraints.js';
import { findColumn } from '../tables/fields.js';
import { type Rows, cellsOf } from '../tables/rows.js';
import { type Cosmology, exposureGpc3 } from './cosmology.js';
import type { Draws } from './mixture.js';
import { exposureOf } from './parameters.js';
import {
  type Estimate,
  type SelectionModel,
  checkDetectableFraction,
  selectionIntegrator,
} from './selection.js';

/** Quasi-random points in the integral over a draw. */
const NODES = 8192;

/**
 * The sensitive volume-time of each draw; yields how many are done. The selection enters here, and nowhere else.
 * `scale` is the observing time if there is an `exposure`, and otherwise the volume-time surveyed.
 */
export function* volumeTimesOfDraws(
  draws: Draws,
  scale: number,
  selection?: SelectionModel,
  exposure?: PointFunction,
): Generator<number, Estimate[]> {
  if (exposure && draws.includesDvdz === false)
    throw new Failure(
      'the draws count sources, so they already include the volume element; refit with --include-dvdz, or give --volume',
    );
  if (!exposure && selection && draws.includesDvdz)
    throw new Failure('the draws are a rate per volume; give --observing-time in place of --volume');
  const integrate = selection && selectionIntegrator(draws.space, selection, NODES, exposure);
  const isInjected = typeof selection === 'object';
  const expose = isInjected && exposure ? selectionIntegrator(draws.space, exposure, NODES / 8) : undefined;
  const estimates: Estimate[] = [];
  for (const { components, alphaFactor } of draws.mixtures) {
    const { value, error } = integrate?.(components) ?? { value: alphaFactor, error: 0 };
    if (!(value > 0))
      throw new Failure(`draw ${estimates.length} has a detectable fraction of 0; check the selection`);
    if (isInjected) {
      const surveyed = expose?.(components).value ?? 1;
      checkDetectableFraction({ value: value / surveyed, error: error / surveyed });
      if (value > 1.02 * surveyed)
        warn('a detectable fraction is above 1, though within its error; use more injections');
    }
    if (error > 0.2 * value)
      warn('some draws are covered by few injections, so their volume-time is uncertain by over 20%');
    estimates.push({ value: scale * value, error: scale * error });
    yield estimates.length;
  }
  return estimates;
}

/** The calibration error is a fraction. */
export function volumeTimeSample(
  random: Random,
  { value, error }: Estimate,
  calibrationError: number,
): number {
  return drawVolumeTime(random, { value, sigma: Math.hypot(error / value, calibrationError) });
}

/** Under the prior 1/R, which the population's likelihood assumes too, R × VT is Gamma(detections). */
export function rateSample(random: Random, detections: number, volumeTime: number): number {
  return gammaVariate(random, detections) / volumeTime;
}

/** Samples of the rate for each draw. */
export interface Rates {
  scales: number[][];
  unit?: string;
}

/** Rates that name their draw stay with it, since a population's shape and its rate are correlated. */
export async function ratesInRows(
  table: AsyncIterable<Rows>,
  drawCount: number,
  perDraw: number,
  seed: number,
): Promise<Rates> {
  const units = new Set<string>();
  const paired = Array.from({ length: drawCount }, (): number[] => []);
  const unpaired: number[] = [];
  const isDraw = {
    wanted: `a draw index from 0 to ${drawCount - 1}`,
    test: (draw: number) => paired[draw] !== undefined,
  };
  for await (const rows of table) {
    const alien = findQuantity(rows, 'density') ?? findColumn(rows, 'count');
    if (alien)
      throw new Failure(
        `has a column ${alien.name}, so these are not samples of a rate; use the output of gw-rate integrated or sample`,
        rows.place?.(0),
      );
    const unit = findColumn(rows, 'unit');
    for (const cell of unit ? cellsOf(unit) : ['']) units.add(cellToText(cell));
    if (units.size > 1)
      throw new Failure('the rates have mixed units; convert them to one unit', rows.place?.(0));
    const draws = findColumn(rows, 'draw') && requireNumbers(rows, isDraw, 'draw');
    requireNumbers(rows, NON_NEGATIVE, 'rate').forEach((rate, row) =>
      (draws ? paired[draws[row]] : unpaired).push(rate),
    );
  }
  const random = seededRandom(seed);
  const scales = paired.map((own) => {
    const rates = own.length > 0 ? own : unpaired;
    return Array.from({ length: rates.length > 0 ? perDraw : 0 }, () => rates[random.integer(rates.length)]);
  });
  return { scales, unit: [...units][0] || undefined };
}

/** Takes dVc/dz / (1+z), relative to its value at `zMax`, out of each draw's detectable fraction. */
export function normaliseAlphaFactors(
  draws: Draws,
  options: { zMax?: number; redshiftName?: string; cosmology: Cosmology },
): Draws {
  if (draws.includesDvdz) {
    note('the alpha factors are already normalised, so they are unchanged');
    return draws;
  }
  const unit = options.zMax === undefined ? 1 : exposureGpc3(options.cosmology, options.zMax);
  const integrate = selectionIntegrator(draws.space, exposureOf(draws.space, options), NODES);
  const mixtures = draws.mixtures.map((mixture) => {
    const alphaFactor = (mixture.alphaFactor * unit) / integrate(mixture.components).value;
    if (!Number.isFinite(alphaFactor))
      throw new Failure('a draw has no probability above redshift 0; check --redshift-name');
    if (alphaFactor > 1.01)
      warn('a detectable fraction is above 1; check --z-max, and that the selection included the volume');
    return { ...mixture, alphaFactor };
  });
  return { ...draws, includesDvdz: true, mixtures };
}
