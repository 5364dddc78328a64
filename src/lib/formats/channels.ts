/** Time series as a file stores them: any number type, and any number of channels. */
import type { Series } from '../signal/series.js';
import type { NumberArray } from '../tables/rows.js';
import type { Gps } from '../time/gps.js';

/** A series block in its stored type. `fields` names its `channel`. */
export interface ChannelBlock extends Pick<Series, 'start' | 'rateHz' | 'fields'> {
  /** NumPy's name: `int16`, `float32`, `complex128`, ... */
  readonly dtype: string;
  /** A complex sample takes two, its real and its imaginary part. */
  readonly values: NumberArray;
}

/** From a channel's first sample to the end of its last, gaps included. */
export interface ChannelSpan {
  readonly channel: string;
  readonly start: Gps;
  readonly end: Gps;
  readonly rateHz: number;
  readonly dtype: string;
  readonly unit?: string;
}

/** The type of a sample or, for complex samples, of each of its two parts. */
export function partsOf(dtype: string): { partType: string; parts: number } {
  if (!dtype.startsWith('complex')) return { partType: dtype, parts: 1 };
  return { partType: dtype === 'complex64' ? 'float32' : 'float64', parts: 2 };
}

export function sampleCount({ values, dtype }: ChannelBlock): number {
  return values.length / partsOf(dtype).parts;
}
