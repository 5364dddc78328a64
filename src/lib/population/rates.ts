/** From the sensitive volume-time of each draw of a population to samples of it, and of the rate. */
import { gammaVariate } from '../numeric/gamma-variate.js';
import type { Random } from '../numeric/random.js';
import type { Estimate } from './selection.js';

/** Log-normal about the estimate (Kapadia et al., arXiv:1903.06881). The calibration error is a fraction. */
export function volumeTimeSample(
  random: Random,
  { value, error }: Estimate,
  calibrationError: number,
): number {
  return value * Math.exp(Math.hypot(error / value, calibrationError) * random.normal());
}

/** Under the prior 1/R, which the population's likelihood assumes too, R × VT is Gamma(detections). */
export function rateSample(random: Random, detections: number, volumeTime: number): number {
  return gammaVariate(random, detections) / volumeTime;
}
