/** The interface that every waveform model implements. */
import { MEGAPARSEC_M, SOLAR_MASS_S, SPEED_OF_LIGHT_M_S } from '../numeric/constants.js';
import { type Binary, chirpMass } from './binary.js';

/** Positive frequencies, with the functions of them that are too slow to work out again for each template. */
export interface FrequencyGrid {
  readonly hz: Float64Array;
  readonly cubeRoot: Float64Array;
  readonly log: Float64Array;
}

/**
 * The plus polarisation, face-on at 1 Mpc: h(f) = amplitude exp(-i phase), in strain per Hz, for the transform
 * with exp(-2 pi i f t). Coalescence is at t = 0, as LAL places it. Face-on, the cross polarisation is -i h(f).
 */
export interface Waveform {
  amplitudes(grid: FrequencyGrid, out: Float64Array): void;
  phases(grid: FrequencyGrid, out: Float64Array): void;
}

export function gridOf(hz: Float64Array): FrequencyGrid {
  return { hz, cubeRoot: hz.map(Math.cbrt), log: hz.map(Math.log) };
}

/** Bins `first` up to but excluding `end`. */
export function evenGrid(deltaFHz: number, first: number, end: number): FrequencyGrid {
  return gridOf(new Float64Array(Math.max(end - first, 0)).map((_, index) => (first + index) * deltaFHz));
}

/** The leading-order amplitude at 1 Hz; it falls as f^(-7/6). */
export function newtonianAmplitude(binary: Binary): number {
  const distanceS = MEGAPARSEC_M / SPEED_OF_LIGHT_M_S;
  const chirpMassS = chirpMass(binary) * SOLAR_MASS_S;
  return (Math.sqrt(5 / 24) * Math.PI ** (-2 / 3) * chirpMassS ** (5 / 6)) / distanceS;
}

/** When a signal passes each of these frequencies, by stationary phase: negative before coalescence. */
export function arrivalTimesS(frequenciesHz: Float64Array): (waveform: Waveform) => Float64Array {
  const step = 1e-5;
  const grids = [1 - step, 1 + step].map((factor) => gridOf(frequenciesHz.map((hz) => hz * factor)));
  const [below, above] = [frequenciesHz.slice(), frequenciesHz.slice()];
  return (waveform) => {
    waveform.phases(grids[0], below);
    waveform.phases(grids[1], above);
    return frequenciesHz.map((hz, index) => (above[index] - below[index]) / (4 * Math.PI * step * hz));
  };
}
