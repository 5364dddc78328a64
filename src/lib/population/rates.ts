/** From the sensitive volume-time of each draw of a population to samples of it, and of the rate. */
import { drawVolumeTime } from '../inference/volume-time.js';
import { gammaVariate } from '../numeric/gamma-variate.js';
import type { Random } from '../numeric/random.js';
import type { Estimate } from './selection.js';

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
