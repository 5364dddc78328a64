/** A decomposed bank, as it is built, stored and filtered with. */
import type { Matrix } from '../numeric/matrix.js';
import type { Spectrum } from '../signal/series.js';
import type { Fields } from '../tables/cell.js';
import type { Binary } from '../waveforms/binary.js';

export interface Template extends Binary {
  readonly id: number;
  /** Coalescence, in seconds after the end of the filter, which is one top-rate sample after its last. */
  readonly endS: number;
  /** Its sngl_inspiral row. */
  readonly row: Fields;
}

/** A stretch of all the templates, in seconds back from the end of the filter: `startS` is the later edge. */
export interface TimeSlice {
  readonly rateHz: number;
  readonly startS: number;
  readonly endS: number;
}

/**
 * Row 2i of (mix transposed) basis is the real part of whitened template i, and row 2i + 1 the imaginary part.
 * Samples run forward in time, the last being one top-rate sample before -startS, and carry a factor of
 * sqrt(top rate / rate). Over all slices a template's squares add up to 2.
 */
export interface Slice extends TimeSlice {
  readonly basis: Matrix;
  /** Absent under the identity transform, when the basis is the templates themselves. */
  readonly mix?: Matrix;
  /** The sum of squares of each row. */
  readonly chifacs: Float64Array;
  readonly singularValues?: Float64Array;
  readonly gateWeights?: Float64Array;
}

/** A row for each template, of odd length 2c + 1: the SNR series near a signal's peak p is z[p] a[i] at p - c + i. */
export interface Autocorrelations {
  readonly real: Matrix;
  readonly imag: Matrix;
  readonly mask: Matrix;
}

export interface SubBank {
  readonly id: string;
  readonly templates: readonly Template[];
  /** The latest, which has the top rate, comes first. */
  readonly slices: readonly Slice[];
  readonly autocorrelations: Autocorrelations;
  /** In gstlal's normalisation; see `snrSquaredAt1Mpc`. */
  readonly sigmasq: Float64Array;
  readonly fLowHz: number;
  readonly workingFLowHz: number;
  /** The resolution to which the PSD was brought. */
  readonly deltaFHz: number;
  readonly gateThreshold: number;
  readonly snrThreshold: number;
  readonly logName: string;
  /** The file that the templates came from. */
  readonly source: string;
  /** gstlal's own files record none of these three. */
  readonly approximant?: string;
  readonly fHighHz?: number;
  readonly bankType?: BankType;
  /** Present if every template keeps its waveform model's zero of phase. See `phasesDependOnPsd`. */
  readonly phaseReference?: 'model';
}

/** A noise model's templates are reversed in time, and have negative IDs. */
export type BankType = 'signal_model' | 'noise_model';

export interface SvdBank {
  readonly subBanks: readonly SubBank[];
  /** As it was given, before smoothing. */
  readonly psd?: Spectrum;
}

/**
 * gstlal and gwkit 0.1.0 rotate each template that has a merger so that, once whitened, it is real just before coalescence.
 * That angle depends on the PSD and the sample rate, so it differs between the banks of two detectors.
 */
export function phasesDependOnPsd({ phaseReference, approximant, templates }: SubBank): boolean {
  if (phaseReference === 'model') return false;
  // gstlal's files do not name their model, but only a merger's filter goes on after coalescence.
  return approximant === undefined ? templates[0].endS < 0 : approximant !== 'TaylorF2';
}

/** From the top down. */
export function ratesOf(slices: readonly TimeSlice[]): number[] {
  return [...new Set(slices.map(({ rateHz }) => rateHz))];
}

export function topRateHz({ slices }: { slices: readonly TimeSlice[] }): number {
  return Math.max(...slices.map(({ rateHz }) => rateHz));
}

export function highestRateHz(subBanks: readonly SubBank[]): number {
  return Math.max(...subBanks.map(topRateHz));
}

export function filterLengthS({ slices }: { slices: readonly TimeSlice[] }): number {
  return Math.max(...slices.map(({ endS }) => endS));
}

export function sampleCount({ rateHz, startS, endS }: TimeSlice): number {
  return Math.round(rateHz * (endS - startS));
}

/** The usual 4 integral |h|^2 / S df, face-on and overhead. The file has it times 2 (filter length) deltaF. */
export function snrSquaredAt1Mpc(bank: SubBank, template: number): number {
  return bank.sigmasq[template] / (2 * filterLengthS(bank) * bank.deltaFHz);
}

/** The largest share of any template's SNR squared that lies above a frequency, from the transform of its autocorrelation. */
export function maxPowerFractionAbove(bank: SubBank, frequencyHz: number): number {
  const cycles = frequencyHz / topRateHz(bank);
  if (cycles >= 0.5) return 0;
  const { rows, columns, values } = bank.autocorrelations.real;
  const centre = (columns - 1) / 2;
  let largest = 0;
  for (let row = 0; row < rows; row++) {
    let below = 2 * cycles;
    for (let lag = 1; lag <= centre; lag++)
      below +=
        (2 * values[row * columns + centre + lag] * Math.sin(2 * Math.PI * cycles * lag)) / (Math.PI * lag);
    largest = Math.max(largest, 1 - below);
  }
  return Math.min(1, largest);
}
