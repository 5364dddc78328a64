/** Corrects triggers for a PSD that drifts, by the running variance of each template's own SNR. */
import { medianInPlace } from '../../numeric/quantiles.js';
import { type Gps, SECOND, gpsToSeconds } from '../../time/gps.js';
import type { SearchFrame } from './frames.js';
import { BINS_PER_FRAME, FRAME_S } from './geometry.js';
import type { Trigger } from './triggers.js';

const BIN_S = FRAME_S / BINS_PER_FRAME;
/** A signal must not raise its own variance, so bins this near the trigger are left out. */
const OWN_S = 0.5;
/** A bin this many times the median holds a glitch or another signal. */
const OUTLIER = 4;
/** An average over less time is too noisy to use. */
const MIN_AVERAGE_S = 2;
/** As in PyCBC, a variance below this is not trusted, and counts as 1. */
export const MIN_VARIANCE = 0.65;

export interface DriftMeter {
  /** Frames come in order, and before their triggers. */
  add(frame: SearchFrame, power: Float32Array): void;
  /** Sets each trigger's `variance`, holding it back until the frames after it are in. */
  measure(batches: AsyncIterable<Trigger[]>): AsyncGenerator<Trigger[]>;
}

export function createDriftMeter(window: Gps): DriftMeter {
  let frames: { start: Gps; power: Float32Array; isWhole: boolean[] }[] = [];
  const halfS = gpsToSeconds(window) / 2;

  function varianceAt({ time, template }: Trigger): number {
    const bins: number[] = [];
    for (const { start, power, isWhole } of frames) {
      const firstS = gpsToSeconds(start - time) + BIN_S / 2;
      for (let bin = 0; bin < BINS_PER_FRAME; bin++) {
        const apartS = Math.abs(firstS + bin * BIN_S);
        if (isWhole[bin] && apartS > OWN_S && apartS <= halfS)
          bins.push(power[template * BINS_PER_FRAME + bin]);
      }
    }
    if (bins.length * BIN_S < MIN_AVERAGE_S) return 1;
    const ceiling = OUTLIER * medianInPlace(Float64Array.from(bins));
    const usual = bins.filter((power) => power <= ceiling);
    // The mean of |z|^2 is 2 in the noise that the data were whitened for.
    const variance = usual.reduce((sum, power) => sum + power, 0) / usual.length / 2;
    return variance >= MIN_VARIANCE ? variance : 1;
  }

  // A peak with no chi-squared is about to be clustered away.
  const measured = (trigger: Trigger): Trigger =>
    Number.isNaN(trigger.chisq) ? trigger : { ...trigger, variance: varianceAt(trigger) };

  return {
    add({ start, isLive }, power) {
      const length = isLive.length / BINS_PER_FRAME;
      const isWhole = Array.from(
        { length: BINS_PER_FRAME },
        (_, bin) => !isLive.subarray(bin * length, (bin + 1) * length).includes(0),
      );
      frames.push({ start, power, isWhole });
    },
    async *measure(batches) {
      const frameLength = BigInt(FRAME_S) * SECOND;
      let waiting: Trigger[] = [];
      for await (const batch of batches) {
        waiting = waiting.concat(batch);
        const knownUntil = (frames.at(-1)?.start ?? 0n) + frameLength;
        const ready = waiting.findLastIndex(({ time }) => time + window / 2n <= knownUntil) + 1;
        yield waiting.splice(0, ready).map(measured);
        const earliest = (waiting.at(0)?.time ?? knownUntil - frameLength) - window - frameLength;
        frames = frames.filter(({ start }) => start + frameLength > earliest);
      }
      yield waiting.map(measured);
    },
  };
}

export async function* correctForDrift(batches: AsyncIterable<Trigger[]>): AsyncGenerator<Trigger[]> {
  for await (const batch of batches) {
    yield batch.map((trigger) => {
      const { snr, chisq, variance } = trigger;
      return { ...trigger, snr: snr / Math.sqrt(variance), chisq: chisq / variance };
    });
  }
}
