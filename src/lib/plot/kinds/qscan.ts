/** The Q-scan of each channel, as a picture or as rows. */
import { Failure } from '../../errors.js';
import { note, warn } from '../../log.js';
import { countBelow } from '../../numeric/arrays.js';
import { type QPlane, type QRow, qScan } from '../../signal/q-transform.js';
import { type Rows, gpsColumn, rowsFromColumns } from '../../tables/rows.js';
import { sampleTime } from '../../time/gps.js';
import type { Figure } from '../figure.js';
import { formatShort } from '../labels.js';
import type { PlotRequest } from '../request.js';
import { type Trace, captionOf, traceNames } from './series.js';
import {
  type TimeFrequencyImage,
  MAX_IMAGE_CELLS,
  type ContiguousSamples,
  requestedBand,
  imagesFigure,
  splitAtGaps,
} from './time-frequency.js';

type Span = readonly [number, number];

interface Scan {
  name: string;
  caption: string;
  stretch: ContiguousSamples;
  plane: QPlane;
  /** GPS seconds that the picture covers. */
  shown: Span;
  /** The reliable parts of that, in seconds from the stretch's start. */
  searched: Span[];
}

function scanOf(trace: Trace, name: string, request: PlotRequest): Scan {
  const { min = -Infinity, max = Infinity } = request.xAxis;
  const overlap = ({ startS, endS }: ContiguousSamples): number =>
    Math.min(endS, max) - Math.max(startS, min);
  const stretches = splitAtGaps(trace).filter((each) => overlap(each) > 0);
  const where = name || trace.file;
  if (stretches.length === 0)
    throw new Failure('no sample lies in the requested time span; check --xmin, --xmax and --epoch', where);
  const stretch = stretches.reduce((best, each) => (overlap(each) > overlap(best) ? each : best));
  const { startS, endS, samples, rateHz } = stretch;
  if (stretches.length > 1) warn(`the data have gaps, so only ${startS} to ${endS} is scanned`, where);
  if (!trace.blocks[0].fields.whitened)
    warn(
      'a Q-scan needs whitened data, and these are not marked as whitened; pipe them through gw-whiten',
      where,
    );
  const [from, to] = [Math.max(min, startS), Math.min(max, endS)];
  const cuts = trace.unreliable.filter(([start, end]) => end > from && start < to);
  const edges = [from, ...cuts.flat(), to].map((time) => time - startS);
  const searched = edges.flatMap((edge, at): Span[] =>
    at % 2 === 0 && edge < edges[at + 1] ? [[edge, edges[at + 1]]] : [],
  );
  const band = requestedBand(request);
  const tiling = { qRange: request.qrange ?? ([4, 64] as const), mismatch: request.mismatch ?? 0.2, ...band };
  const plane = qScan(samples, rateHz, tiling, searched);
  if (plane.highHz < band.highHz!)
    note(
      `${where}: the Q-scan ends at ${plane.highHz.toFixed(0)} Hz, the highest for this sample rate and --qrange`,
    );
  return {
    name,
    caption: captionOf(trace, name),
    stretch,
    plane,
    searched,
    shown: [
      Number.isFinite(min) ? min : startS + searched[0][0],
      Number.isFinite(max) ? max : startS + searched.at(-1)![1],
    ],
  };
}

function scansOf(traces: readonly Trace[], request: PlotRequest): Scan[] {
  const names = traceNames(traces, request);
  return traces.map((trace, index) => scanOf(trace, names[index], request));
}

/** Catmull and Rom's cubic through evenly spaced values, at `place` counted in them. */
function cubicAt(valueOf: (index: number) => number, count: number, place: number): number {
  const within = Math.min(Math.max(place, 0), count - 1);
  const index = Math.floor(within);
  const part = within - index;
  const a = valueOf(Math.max(index - 1, 0));
  const b = valueOf(index);
  const c = valueOf(Math.min(index + 1, count - 1));
  const d = valueOf(Math.min(index + 2, count - 1));
  return b + 0.5 * part * (c - a + part * (2 * a - 5 * b + 4 * c - d + part * (3 * (b - c) + d - a)));
}

/** A row at the middles of equal cells: interpolated, or the loudest tile of each where they hold several. */
function resampled({ energies, stepS }: QRow, fromS: number, cellS: number): Float64Array {
  return new Float64Array(MAX_IMAGE_CELLS).map((_, cell) => {
    const [left, right] = [(fromS + cell * cellS) / stepS, (fromS + (cell + 1) * cellS) / stepS];
    let energy = cubicAt((tile) => energies[tile], energies.length, (left + right) / 2);
    if (cellS > stepS)
      for (let tile = Math.max(0, Math.ceil(left)); tile < Math.min(right, energies.length); tile++)
        energy = Math.max(energy, energies[tile]);
    return energy;
  });
}

function imageOf({ caption, stretch, plane, shown, searched }: Scan): TimeFrequencyImage {
  const { rows, q, loudest } = plane;
  const cellS = (shown[1] - shown[0]) / MAX_IMAGE_CELLS;
  const cells = rows.map((row) => resampled(row, shown[0] - stretch.startS, cellS));
  const frequencies = rows.map(({ frequencyHz }) => frequencyHz);
  // The image is asked for line by line, so each line is interpolated in frequency once.
  let [lineHz, line] = [NaN, new Float64Array(0)];
  const lineAt = (hz: number): Float64Array<ArrayBuffer> => {
    const below = Math.max(0, Math.min(countBelow(frequencies, hz) - 1, rows.length - 2));
    const part =
      Math.log(hz / frequencies[below]) / Math.log(frequencies[below + 1] / frequencies[below]) || 0;
    const isInBand = hz >= plane.lowHz && hz <= plane.highHz;
    return new Float64Array(MAX_IMAGE_CELLS).map((_, cell) => {
      const time = shown[0] - stretch.startS + (cell + 0.5) * cellS;
      if (!isInBand || !searched.some(([from, to]) => time >= from && time <= to)) return NaN;
      return Math.max(
        0,
        cubicAt((row) => cells[row][cell], rows.length, below + part),
      );
    });
  };
  const peak = `Q = ${formatShort(q)}, peak energy ${formatShort(loudest.energy)} at ${formatShort(frequencies[loudest.row])} Hz`;
  return {
    heading: caption ? `${caption}: ${peak}` : peak,
    spanS: shown,
    isSmooth: cellS < 0.005,
    bandHz: [plane.lowHz, plane.highHz],
    valueAt(time, hz) {
      if (hz !== lineHz) [lineHz, line] = [hz, lineAt(hz)];
      const place = Math.min(Math.max((time - shown[0]) / cellS - 0.5, 0), MAX_IMAGE_CELLS - 1.000001);
      const cell = Math.floor(place);
      return line[cell] + (place - cell) * (line[cell + 1] - line[cell]);
    },
  };
}

/** The top of the colour scale is this by custom. It rises to the peak, but not so far that a loud glitch hides all else. */
const [USUAL_TOP, HIGHEST_TOP] = [25, 100];

export function qScanFigure(traces: readonly Trace[], request: PlotRequest): Figure {
  const scans = scansOf(traces, request);
  const peak = Math.max(...scans.map(({ plane }) => plane.loudest.energy));
  const limits = request.colorAxis.log
    ? { min: 1, max: Math.max(peak, USUAL_TOP) }
    : { min: 0, max: Math.min(Math.max(peak, USUAL_TOP), HIGHEST_TOP) };
  return imagesFigure(scans.map(imageOf), { label: 'Normalised energy', ...limits });
}

function tileRows({ name, stretch, plane: { q } }: Scan, row: QRow, first: number, end: number): Rows {
  const { frequencyHz, stepS, energies } = row;
  const energy = energies.slice(first, end);
  const { length } = energy;
  const filled = (value: number): Float64Array => new Float64Array(length).fill(value);
  return rowsFromColumns([
    ...(name ? [{ name: 'channel', values: new Array<string>(length).fill(name) }] : []),
    gpsColumn(
      'time',
      Array.from(energy, (_, tile) => sampleTime(stretch.start, first + tile, 1 / stepS)),
    ),
    { name: 'frequency', values: filled(frequencyHz) },
    { name: 'duration', values: filled(stepS) },
    { name: 'bandwidth', values: filled((2 * Math.sqrt(Math.PI) * frequencyHz) / q) },
    { name: 'q', values: filled(q) },
    { name: 'energy', values: energy },
  ]);
}

export function* qScanRows(
  traces: readonly Trace[],
  request: PlotRequest,
  onlyLoudest: boolean,
): Generator<Rows> {
  for (const scan of scansOf(traces, request)) {
    const { rows, loudest } = scan.plane;
    if (onlyLoudest) yield tileRows(scan, rows[loudest.row], loudest.tile, loudest.tile + 1);
    else
      for (const row of rows)
        for (const [from, to] of scan.searched)
          yield tileRows(scan, row, Math.ceil(from / row.stepS), Math.ceil(to / row.stepS));
  }
}
