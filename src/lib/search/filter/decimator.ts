import { checkLimit } from '../../limits.js';
import { greatestCommonDivisor } from '../../numeric/rounding.js';
import { filterKernel, sincTaps, storeFloats } from './kernel.js';

/** Brings white data to another rate, at the level at which noise that fills the new band has unit variance. */
export interface Decimator {
  /** How many input samples it looks at on each side of an output. */
  readonly reach: number;
  /** `count` outputs, the first at `position` in `input`. The result lasts until the next call. */
  apply(input: Float32Array, position: number, count: number): Float32Array;
}

/** The filter is `halfLength` samples of the lower rate long on each side. */
export function decimatorReach(ratio: number, halfLength: number): number {
  return ratio === 1 ? 0 : 4 * Math.ceil((Math.max(1, ratio) * halfLength) / 4);
}

/** Both rates are whole numbers. */
export function createDecimator(fromHz: number, toHz: number, halfLength: number): Decimator {
  const ratio = fromHz / toHz;
  const reach = decimatorReach(ratio, halfLength);
  if (reach === 0)
    return { reach, apply: (input, position, count) => input.subarray(position, position + count) };
  const phases = toHz / greatestCommonDivisor(fromHz, toHz);
  checkLimit('ARRAY', 2 * reach * phases);
  const kernel = filterKernel();
  // Keeping a share 1 / ratio of the band keeps that share of the variance.
  const taps = storeFloats(kernel, sincTaps(2 * reach, phases, Math.max(1, ratio), Math.sqrt(ratio)));
  const room = kernel.allocate(0);
  let roomLength = 0;
  return {
    reach,
    apply(input, position, count) {
      const whole = Math.floor(position + 0.5 / phases);
      const needed = input.subarray(whole - reach + 1, whole + Math.ceil(count * ratio) + reach + 1);
      if (needed.length + count > roomLength) {
        kernel.allocate(4 * (needed.length + count - roomLength));
        roomLength = needed.length + count;
      }
      kernel.float32(room, needed.length).set(needed);
      const out = room + 4 * needed.length;
      const start = Math.round((position - whole) * phases);
      kernel.call.decimate(out, count, room, start, Math.round(ratio * phases), phases, taps, 2 * reach);
      return kernel.float32(out, count);
    },
  };
}
