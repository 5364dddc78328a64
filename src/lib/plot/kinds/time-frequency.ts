/** What Q-scans and spectrograms share: unbroken data to transform, and a stack of panels on one colour scale. */
import { Failure } from '../../errors.js';
import { checkLimit } from '../../limits.js';
import type { Series } from '../../signal/series.js';
import { type Gps, gpsToSeconds, sampleTime } from '../../time/gps.js';
import type { ColorAxis, Field, Figure } from '../figure.js';
import type { PlotRequest } from '../request.js';
import type { Trace } from './series.js';

export interface ContiguousSamples {
  start: Gps;
  startS: number;
  endS: number;
  rateHz: number;
  samples: Float64Array;
}

/** The runs of a trace's blocks between its gaps. */
export function splitAtGaps({ blocks }: Trace): ContiguousSamples[] {
  const endOf = ({ start, samples, rateHz }: Series): number => gpsToSeconds(start) + samples.length / rateHz;
  const runs: Series[][] = [];
  for (const block of blocks) {
    const last = runs.at(-1)?.at(-1);
    if (last && last.rateHz !== block.rateHz)
      throw new Failure(
        `the sample rate changes from ${last.rateHz} to ${block.rateHz} Hz; plot the parts separately`,
      );
    if (last && gpsToSeconds(block.start) - endOf(last) < 0.5 / block.rateHz) runs.at(-1)!.push(block);
    else runs.push([block]);
  }
  return runs.flatMap((run) => {
    const [{ start, rateHz }] = run;
    const length = run.reduce((sum, { samples }) => sum + samples.length, 0);
    checkLimit('ARRAY', length);
    const all = new Float64Array(length);
    run.reduce((at, { samples }) => (all.set(samples, at), at + samples.length), 0);
    // Samples that are not finite are gaps too.
    const stretches: ContiguousSamples[] = [];
    for (let from = 0, to = 0; from < length; from = ++to) {
      while (to < length && Number.isFinite(all[to])) to++;
      if (to === from) continue;
      const first = sampleTime(start, from, rateHz);
      const startS = gpsToSeconds(first);
      const samples = all.subarray(from, to);
      stretches.push({ start: first, startS, endS: startS + samples.length / rateHz, rateHz, samples });
    }
    return stretches;
  });
}

/** --frange, or else the limits of the y axis. */
export function requestedBand({ frange, yAxis }: PlotRequest): { lowHz?: number; highHz?: number } {
  return { lowHz: (frange?.[0] ?? yAxis.min) || undefined, highHz: frange?.[1] ?? yAxis.max };
}

/** An image has no more columns or rows than this. Past it each cell shows the highest value in it, so that no peak is lost. */
export const MAX_IMAGE_CELLS = 600;

export interface TimeFrequencyImage {
  heading: string;
  spanS: readonly [number, number];
  bandHz: readonly [number, number];
  isSmooth?: boolean;
  valueAt: Field['valueAt'];
}

export function imagesFigure(images: readonly TimeFrequencyImage[], color: ColorAxis): Figure {
  const limits = (key: 'spanS' | 'bandHz'): { min: number; max: number } => ({
    min: Math.min(...images.map((image) => image[key][0])),
    max: Math.max(...images.map((image) => image[key][1])),
  });
  return {
    panels: images.map(({ heading, valueAt, isSmooth }) => ({
      x: { label: '', time: true, ...limits('spanS') },
      y: { label: 'Frequency [Hz]', log: true, ...limits('bandHz') },
      color,
      heading,
      layers: [{ mark: 'field', valueAt, isSmooth, contours: [] }],
    })),
    height: images.length > 1 ? 310 * images.length : undefined,
  };
}
