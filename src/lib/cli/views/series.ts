import type { Series } from '../../signal/series.js';
import { cellToText } from '../../tables/cell.js';
import { type Gps, formatGps, gpsToSeconds, sampleTime } from '../../time/gps.js';
import { bars } from './curve.js';
import { type View, axisEnds, faint, shortNumber, title } from './view.js';

const MOST_PEAKS = 4096;

/** Totals of a series, and an outline of its peaks that coarsens as it grows. */
export function seriesView(): View<Series> {
  let first: Series | undefined;
  let end: Gps = 0n;
  let [count, squares, peak, peakTime] = [0, 0, 0, 0n];
  let peaks: number[] = [];
  let samplesPerPeak = 1;
  const status = (): string =>
    `${shortNumber(count / first!.rateHz, 6)} s at ${first!.rateHz} Hz, to ${formatGps(end)}, rms ${shortNumber(Math.sqrt(squares / count), 4)}`;
  return {
    status,
    take(block) {
      first ??= block;
      const { samples, start, rateHz } = block;
      const offset = Math.round(gpsToSeconds(start - first.start) * rateHz);
      for (; (offset + samples.length) / samplesPerPeak > MOST_PEAKS; samplesPerPeak *= 2) {
        peaks = Array.from({ length: Math.ceil(peaks.length / 2) }, (_, at) =>
          Math.max(peaks[2 * at] ?? 0, peaks[2 * at + 1] ?? 0),
        );
      }
      for (let index = 0; index < samples.length; index++) {
        const size = Math.abs(samples[index]);
        if (Number.isNaN(size)) continue;
        const at = Math.max(0, Math.floor((offset + index) / samplesPerPeak));
        if (size > (peaks[at] ?? -1)) peaks[at] = size;
        if (size > peak) [peak, peakTime] = [size, sampleTime(start, index, rateHz)];
        squares += size * size;
        count++;
      }
      end = sampleTime(start, samples.length, rateHz);
    },
    draw(screen) {
      const { fields, start } = first!;
      const width = Math.min(screen.columns, 72);
      const from = (cell: number): number => Math.floor((cell * peaks.length) / width);
      const heights = Array.from({ length: width }, (_, cell) => {
        return (
          peaks
            .slice(from(cell), Math.max(from(cell + 1), from(cell) + 1))
            .reduce((a, b) => Math.max(a, b), 0) / peak
        );
      });
      const name = `${cellToText(fields.channel ?? fields.ifo ?? 'series')}${fields.whitened ? ', whitened' : ''}`;
      return [
        [title(name), { text: `: ${status()}` }],
        ...bars(heights, 3),
        [faint(axisEnds(formatGps(start), formatGps(end), width))],
        [
          faint(
            `largest |value| ${shortNumber(peak, 4)} at ${formatGps(peakTime)}; use a pipe or -o to get the samples`,
          ),
        ],
      ];
    },
  };
}
