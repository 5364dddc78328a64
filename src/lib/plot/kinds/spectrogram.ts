/** The ASD of each channel against time, as a picture or as rows. */
import { Failure } from '../../errors.js';
import { note } from '../../log.js';
import { countBelow } from '../../numeric/arrays.js';
import { quantileOfSorted } from '../../numeric/quantiles.js';
import { nextPowerOfTwo } from '../../numeric/rounding.js';
import { createAnalyser, fftLayout } from '../../signal/periodogram.js';
import { divideByMedian, psdColumns } from '../../signal/spectrogram.js';
import { type Rows, gpsColumn, rowsFromColumns, sliceRows } from '../../tables/rows.js';
import { type Gps, gpsToSeconds, sampleTime } from '../../time/gps.js';
import type { Figure } from '../figure.js';
import type { PlotRequest } from '../request.js';
import { type Trace, captionOf, traceNames } from './series.js';
import {
  type TimeFrequencyImage,
  MAX_IMAGE_CELLS,
  requestedBand,
  imagesFigure,
  splitAtGaps,
} from './time-frequency.js';

interface Spectrogram {
  name: string;
  caption: string;
  fftS: number;
  strideS: number;
  /** The bins that are kept, and the middle of each column. */
  frequencies: Float64Array;
  times: Gps[];
  /** ASDs, or their ratios to the median. */
  columns: Float64Array[];
}

const USUAL_COLUMNS = 250;

function spectrogramOf(trace: Trace, name: string, request: PlotRequest): Spectrogram {
  const where = name || trace.file;
  const stretches = splitAtGaps(trace);
  if (stretches.length === 0)
    throw new Failure('no sample lies in the requested time span; check --xmin, --xmax and --epoch', where);
  const [{ rateHz, startS }] = stretches;
  const { min = -Infinity, max = Infinity } = request.xAxis;
  const spanS = Math.min(max, stretches.at(-1)!.endS) - Math.max(min, startS);
  // A power of two in samples, of up to a second, that fits about 32 times into the span.
  const usualSize = Math.max(16, nextPowerOfTwo(Math.max(1, rateHz * Math.min(1, spanS / 32))));
  const layout = fftLayout(rateHz, request.fftLength ?? usualSize / rateHz, 0);
  const stride = request.stride
    ? Math.max(1, Math.round(request.stride * rateHz))
    : layout.stride * Math.max(1, Math.ceil((spanS * rateHz) / layout.stride / USUAL_COLUMNS));
  const analyser = createAnalyser(layout);
  const { lowHz = 0, highHz = Infinity } = requestedBand(request);
  const all = new Float64Array(layout.bins).map((_, bin) => bin * layout.deltaFHz);
  // Without the bins at 0 and at the Nyquist frequency, which hold half a band each.
  const [first, end] = [
    Math.max(1, countBelow(all, lowHz)),
    Math.min(all.length - 1, countBelow(all, highHz, true)),
  ];
  if (first >= end)
    throw new Failure('no frequency lies in the requested band; change --frange or --fft-length', where);
  const [fftS, strideS] = [layout.size / rateHz, stride / rateHz];
  const made = stretches.flatMap(({ start, samples }) =>
    psdColumns(samples, analyser, stride).map((psd, column) => ({
      time: sampleTime(start, 2 * column * stride + stride, 2 * rateHz),
      asd: psd.slice(first, end).map(Math.sqrt),
    })),
  );
  const shown = made.filter(
    ({ time }) => gpsToSeconds(time) + strideS / 2 > min && gpsToSeconds(time) - strideS / 2 < max,
  );
  if (shown.length === 0)
    throw new Failure(
      `the time span has no ${Math.max(fftS, strideS)} s of data without a gap; shorten --fft-length or --stride`,
      where,
    );
  if (request.ratio) divideByMedian(made.map(({ asd }) => asd));
  if (request.fftLength === undefined || request.stride === undefined)
    note(`${where}: using --fft-length ${fftS} and --stride ${strideS}`);
  const [times, columns] = [shown.map(({ time }) => time), shown.map(({ asd }) => asd)];
  return {
    name,
    caption: captionOf(trace, name),
    fftS,
    strideS,
    frequencies: all.subarray(first, end),
    times,
    columns,
  };
}

function spectrogramsOf(traces: readonly Trace[], request: PlotRequest): Spectrogram[] {
  const names = traceNames(traces, request);
  return traces.map((trace, index) => spectrogramOf(trace, names[index], request));
}

/** Detectors are deaf below this, and a wall of noise there would take the colours from the rest. */
const LOWEST_HZ = 10;

function imageOf(
  { caption, fftS, strideS, frequencies, times, columns }: Spectrogram,
  request: PlotRequest,
): TimeFrequencyImage {
  const middles = times.map(gpsToSeconds);
  const spanS = [middles[0] - strideS / 2, middles.at(-1)! + strideS / 2] as const;
  const topHz = frequencies.at(-1)!;
  const floorHz = requestedBand(request).lowHz === undefined && topHz > 20 * LOWEST_HZ ? LOWEST_HZ : 0;
  const bandHz = [Math.max(frequencies[0] - 0.5 / fftS, floorHz), topHz + 0.5 / fftS] as const;
  const reachS = Math.max(strideS, (spanS[1] - spanS[0]) / MAX_IMAGE_CELLS) / 2 + 1e-6;
  const binReach = Math.log(bandHz[1] / bandHz[0]) / MAX_IMAGE_CELLS / 2;
  let [lineHz, line] = [NaN, [0]];
  const lineAt = (hz: number): number[] => {
    const [low, high] = [-1, 1].map((side) =>
      Math.round((hz * (1 + side * binReach) - frequencies[0]) * fftS),
    );
    return columns.map((column) => {
      let most = NaN;
      for (let bin = Math.max(low, 0); bin <= high && bin < column.length; bin++)
        if (!(column[bin] <= most)) most = column[bin];
      return most;
    });
  };
  return {
    heading: caption,
    spanS,
    bandHz,
    valueAt(time, hz) {
      if (hz !== lineHz) [lineHz, line] = [hz, lineAt(hz)];
      let most = NaN;
      for (let at = countBelow(middles, time - reachS); middles[at] < time + reachS; at++)
        if (!(line[at] <= most)) most = line[at];
      return most;
    },
  };
}

/** The colours span nearly all of what is seen, so that the plunge of an anti-aliasing filter does not stretch them. */
function usualLimits(images: readonly TimeFrequencyImage[]): { min?: number; max?: number } {
  const steps = Array.from({ length: 100 }, (_, step) => (step + 0.5) / 100);
  const seen = images.flatMap(({ spanS: [start, end], bandHz: [low, high], valueAt }) =>
    steps.flatMap((up) =>
      steps.map((along) => valueAt(start + along * (end - start), low * (high / low) ** up)),
    ),
  );
  const sorted = Float64Array.from(seen.filter((value) => value > 0)).sort();
  if (sorted.length === 0)
    throw new Failure('the data are constant, and have no spectrum; choose another channel');
  return { min: quantileOfSorted(sorted, 0.05), max: quantileOfSorted(sorted, 0.995) };
}

export function spectrogramFigure(traces: readonly Trace[], request: PlotRequest): Figure {
  const images = spectrogramsOf(traces, request).map((each) => imageOf(each, request));
  const color = request.ratio
    ? { label: 'ASD relative to its median', min: 0.5, max: 5 }
    : { label: 'ASD [1/√Hz]', ...usualLimits(images) };
  return imagesFigure(images, { ...color, log: true });
}

export function* spectrogramRows(
  traces: readonly Trace[],
  request: PlotRequest,
  onlyLoudest: boolean,
): Generator<Rows> {
  for (const { name, fftS, strideS, frequencies, times, columns } of spectrogramsOf(traces, request)) {
    const { length } = frequencies;
    const rowsAt = (column: number): Rows =>
      rowsFromColumns([
        ...(name ? [{ name: 'channel', values: new Array<string>(length).fill(name) }] : []),
        gpsColumn('time', new BigInt64Array(length).fill(times[column])),
        { name: 'frequency', values: frequencies },
        { name: 'duration', values: new Float64Array(length).fill(strideS) },
        { name: 'bandwidth', values: new Float64Array(length).fill(1 / fftS) },
        { name: request.ratio ? 'ratio' : 'asd', values: columns[column] },
      ]);
    if (onlyLoudest) {
      const peaks = columns.map((values) => values.reduce((a, b) => (b > a ? b : a), 0));
      const column = peaks.reduce((best, peak, at) => (peak > peaks[best] ? at : best), 0);
      const bin = Math.max(0, columns[column].indexOf(peaks[column]));
      yield sliceRows(rowsAt(column), bin, bin + 1);
    } else for (let column = 0; column < columns.length; column++) yield rowsAt(column);
  }
}
