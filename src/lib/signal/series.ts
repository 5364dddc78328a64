import type { Fields } from '../tables/cell.js';
import type { Gps } from '../time/gps.js';

export type Samples = Float64Array | Float32Array;

/** One block of an evenly sampled time series. A jump in time between blocks is a gap. */
export interface Series {
  readonly kind: 'series';
  /** Of the first sample, to the nearest nanosecond. */
  readonly start: Gps;
  readonly rateHz: number;
  readonly samples: Samples;
  /** What else the record says, under the stream's names: `ifo`, `channel`, `unit`, `whitened`, ... */
  readonly fields: Fields;
}

/** A whole one-sided spectrum on an even grid. It is a PSD unless `fields.quantity` says otherwise. */
export interface Spectrum {
  readonly kind: 'spectrum';
  readonly f0Hz: number;
  readonly deltaFHz: number;
  readonly values: Float64Array;
  /** What else the record says, under the stream's names: `ifo`, `epoch`, `quantity`, ... */
  readonly fields: Fields;
  /** Where a file has several: the name that `FILE::NAME` chooses it by, and the GPS seconds that it is for. */
  readonly path?: string;
  readonly span?: readonly [start: number, end: number];
  /** The detector in the heading of a lone column. The curve still serves for any detector. */
  headedFor?: string;
}
