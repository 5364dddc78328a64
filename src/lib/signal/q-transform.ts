/** The constant-Q transform of Chatterji (2005, PhD thesis, MIT, chapters 3 and 5), tiled as Omega, Omicron and gwpy tile it. */
import { Failure } from '../errors.js';
import { complexFft, realFft } from '../numeric/fft.js';
import { memoize } from '../numeric/memoize.js';
import { medianInPlace } from '../numeric/quantiles.js';
import { nextPowerOfTwo } from '../numeric/rounding.js';

export interface QTiling {
  qRange: readonly [low: number, high: number];
  /** The most energy, as a fraction, that a sine-Gaussian loses by falling between tiles. */
  mismatch: number;
  lowHz?: number;
  highHz?: number;
}

/** The tiles of one frequency. The first is centred on the first sample. */
export interface QRow {
  frequencyHz: number;
  stepS: number;
  /** Each over the median of the whole row. */
  energies: Float32Array;
}

export interface QPlane {
  q: number;
  lowHz: number;
  highHz: number;
  rows: QRow[];
  loudest: { row: number; tile: number; energy: number };
}

/** The bisquare window reaches this many times f / Q to each side of f. */
const WINDOW_REACH = Math.sqrt(11);

/** The middles of the fewest equal steps in log, none above `widest`, that cover a range. */
function logCentres(low: number, high: number, widest: number): number[] {
  const count = Math.max(1, Math.ceil(Math.log(high / low) / widest));
  return Array.from({ length: count }, (_, step) => low * (high / low) ** ((step + 0.5) / count));
}

/**
 * The mismatch of nearby tiles is ds^2 = (2 pi f / Q)^2 dt^2 + (2 + Q^2) / 4 (d ln f)^2 + (d ln Q)^2 / 2.
 * The corner of a cubic cell of this side is `mismatch` from its centre.
 */
const cellSide = (mismatch: number): number => 2 * Math.sqrt(mismatch / 3);

export function qValues({ qRange, mismatch }: QTiling): number[] {
  return logCentres(...qRange, Math.SQRT2 * cellSide(mismatch));
}

/** From where the longest tiles fit 50 times into the data, up to where the widest window meets the Nyquist frequency. */
export function usableBand(tiling: QTiling, durationS: number, rateHz: number): [number, number] {
  const qs = qValues(tiling);
  return [(50 * qs.at(-1)!) / (2 * Math.PI * durationS), rateHz / 2 / (1 + WINDOW_REACH / qs[0])];
}

/** Makes the row of a Q and a frequency bin. The samples are white, even in number, and taken as periodic. */
function rowMaker(samples: Float64Array, rateHz: number, side: number): (q: number, bin: number) => QRow {
  const durationS = samples.length / rateHz;
  const whole = realFft(samples.length);
  whole.data.set(samples);
  whole.forward();
  const spectrum = whole.data;
  const planFor = memoize((size: number) => ({ fft: complexFft(size), power: new Float64Array(size) }));
  return (q, bin) => {
    const reach = (WINDOW_REACH * bin) / q;
    const size = nextPowerOfTwo(Math.max((2 * Math.PI * bin) / q / side, 2 * Math.floor(reach) + 1));
    const { fft, power } = planFor(size);
    const data = fft.data.fill(0);
    // Where the band is put in the short transform changes only the phase of the result.
    const [first, last] = [Math.max(0, Math.ceil(bin - reach)), Math.min(bin + reach, samples.length / 2)];
    for (let from = first, to = 0; from <= last; from++, to += 2) {
      const root = 1 - ((from - bin) / reach) ** 2;
      data[to] = root * root * spectrum[2 * from];
      data[to + 1] = root * root * spectrum[2 * from + 1];
    }
    fft.inverse();
    for (let tile = 0; tile < size; tile++)
      power[tile] = data[2 * tile] * data[2 * tile] + data[2 * tile + 1] * data[2 * tile + 1];
    const scale = 1 / medianInPlace(power);
    if (!Number.isFinite(scale))
      throw new Failure('the data have no noise to measure energy against; pass whitened strain with noise');
    const energies = new Float32Array(size);
    for (let tile = 0; tile < size; tile++)
      energies[tile] = scale * (data[2 * tile] * data[2 * tile] + data[2 * tile + 1] * data[2 * tile + 1]);
    return { frequencyHz: bin / durationS, stepS: durationS / size, energies };
  };
}

type Spans = readonly (readonly [fromS: number, toS: number])[];

function loudestIn(rows: readonly QRow[], search: Spans): QPlane['loudest'] {
  let loudest = { row: -1, tile: -1, energy: -1 };
  rows.forEach(({ energies, stepS }, row) => {
    for (const [fromS, toS] of search) {
      const end = Math.min(toS / stepS, energies.length);
      for (let tile = Math.max(0, Math.ceil(fromS / stepS)); tile < end; tile++)
        if (energies[tile] > loudest.energy) loudest = { row, tile, energy: energies[tile] };
    }
  });
  return loudest;
}

/** The plane of the Q that has the loudest tile in `search`, which is in seconds from the first sample. */
export function qScan(samples: Float64Array, rateHz: number, tiling: QTiling, search: Spans): QPlane {
  const even = samples.subarray(0, samples.length - (samples.length % 2));
  const durationS = even.length / rateHz;
  const usable = usableBand(tiling, durationS, rateHz);
  const [lowHz, highHz] = [tiling.lowHz ?? usable[0], Math.min(tiling.highHz ?? Infinity, usable[1])];
  if (!(lowHz < highHz && lowHz * durationS >= 1)) {
    const [low, high] = [lowHz, highHz].map((hz) => Number(hz.toPrecision(4)));
    throw new Failure(
      `${durationS} s at ${rateHz} Hz is not enough for a Q-scan from ${low} to ${high} Hz; use more data, or another --frange or --qrange`,
    );
  }
  const side = cellSide(tiling.mismatch);
  const rowAt = rowMaker(even, rateHz, side);
  let best: QPlane | undefined;
  for (const q of qValues(tiling)) {
    const centres = logCentres(lowHz, highHz, (2 * side) / Math.sqrt(2 + q * q));
    const rows = [...new Set(centres.map((hz) => Math.floor(hz * durationS)))].map((bin) => rowAt(q, bin));
    const loudest = loudestIn(rows, search);
    if (loudest.energy > (best?.loudest.energy ?? -1)) best = { q, lowHz, highHz, rows, loudest };
  }
  if (!best)
    throw new Failure('no tile of reliable data lies in the requested span; widen --xmin and --xmax');
  return best;
}
