/** Time series and noise curves. */
import { Failure } from '../../errors.js';
import type { Series, Spectrum } from '../../signal/series.js';
import { cellToText } from '../../tables/cell.js';
import { gpsFromSeconds, gpsToSeconds, sampleTime } from '../../time/gps.js';
import { type Axis, type Boxes, type Figure, TEXT_COLOR, type Line, colorsFor, rangeOf } from '../figure.js';
import { withUnit } from '../labels.js';
import { type PlotRequest, isTimeFrequency } from '../request.js';
import { type Envelope, extendEnvelope } from '../thin.js';

export interface Trace extends Envelope {
  readonly channel: string;
  readonly file: string;
  readonly label: string;
  /** What --shift and --invert may call it, and what they did. */
  readonly aliases: readonly string[];
  readonly shiftS: number;
  readonly isInverted: boolean;
  endS: number;
  /** Every sample, for a picture that transforms them; there is then no envelope. */
  readonly blocks: Series[];
  /** The stretches that the whitener marked. */
  readonly unreliable: [startS: number, endS: number][];
}

function quantityLabel({ fields }: Series): string {
  const unit = cellToText(fields.unit);
  if (fields.whitened) return 'Whitened strain [σ]';
  const isStrain =
    /strain/i.test(unit || cellToText(fields.channel)) || (fields.ifo && !fields.channel && !unit);
  return isStrain ? 'Strain' : withUnit('Amplitude', unit);
}

/** A Q-scan or a spectrogram measures the noise this far to each side of what it shows. */
const MARGIN_S = 32;

/** The GPS seconds of data that the picture needs. */
export function spanNeeded(request: PlotRequest): [number, number] {
  const { min = -Infinity, max = Infinity } = request.xAxis;
  const shiftS = Math.max(0, ...request.shifts.map(([, seconds]) => Math.abs(seconds)));
  const marginS = shiftS + (isTimeFrequency(request) ? MARGIN_S : 0);
  return [min - marginS, max + marginS];
}

/** Adds a block to its channel's trace, or starts another if that has passed this time. Only what is needed is kept. */
export function addBlockToTraces(traces: Trace[], block: Series, file: string, request: PlotRequest): void {
  const { rateHz, fields } = block;
  const aliases = [cellToText(fields.channel), cellToText(fields.ifo), file].filter(Boolean);
  const shiftS = request.shifts.findLast(([name]) => aliases.includes(name))?.[1] ?? 0;
  const isInverted = request.inverted.some((name) => aliases.includes(name));
  const samples = isInverted ? block.samples.map((value) => -value) : block.samples;
  const start = block.start + gpsFromSeconds(shiftS);
  const channel = cellToText(fields.channel ?? fields.ifo);
  const startS = gpsToSeconds(start);
  let trace = traces.findLast((known) => known.channel === channel && known.endS <= startS + 0.5 / rateHz);
  if (!trace) {
    trace = {
      channel,
      file,
      label: quantityLabel(block),
      aliases,
      shiftS,
      isInverted,
      endS: startS,
      blocks: [],
      unreliable: [],
      stride: 1,
      x: [],
      y: [],
    };
    traces.push(trace);
  }
  if ((fields.gap || startS - trace.endS > 0.5 / rateHz) && !Number.isNaN(trace.y.at(-1) ?? NaN)) {
    trace.x.push(trace.x.at(-1)!);
    trace.y.push(NaN);
  }
  trace.endS = startS + samples.length / rateHz;
  const marked = trace.unreliable.at(-1);
  if (fields.unreliable && marked && startS - marked[1] < 0.5 / rateHz) marked[1] = trace.endS;
  else if (fields.unreliable) trace.unreliable.push([startS, trace.endS]);
  const [min, max] = isTimeFrequency(request) ? spanNeeded(request) : [request.xAxis.min, request.xAxis.max];
  const from = Math.max(0, Math.floor(((min ?? startS) - startS) * rateHz));
  const to = Math.min(samples.length, Math.ceil(((max ?? Infinity) - startS) * rateHz) + 1);
  if (fields.gap || to <= from) return;
  if (isTimeFrequency(request))
    trace.blocks.push({ ...block, start: sampleTime(start, from, rateHz), samples: samples.slice(from, to) });
  else extendEnvelope(trace, samples.subarray(from, to), startS + from / rateHz, rateHz);
}

/** Refuses a name in --shift or --invert that no series has, which would leave the picture wrong. */
export function checkTraceNames(traces: readonly Trace[], { shifts, inverted }: PlotRequest): void {
  const known = [...new Set(traces.flatMap(({ aliases }) => aliases))];
  const unknown = [...shifts.map(([name]) => name), ...inverted].find((name) => !known.includes(name));
  if (traces.length > 0 && unknown !== undefined)
    throw new Failure(`no series is called ${unknown}; --shift and --invert take ${known.join(', ')}`);
}

/** Their own names if those tell them apart, and otherwise their files' too. */
function distinctNames(
  names: readonly string[],
  files: readonly string[],
  { labels }: PlotRequest,
): string[] {
  if (labels.length > 0)
    return files.map((file, at) =>
      files.some((other, index) => other === file && names[index] !== names[at])
        ? `${names[at]}, ${file}`
        : file,
    );
  if (new Set(names).size === names.length || new Set(files).size === 1) return [...names];
  return names.map((name, index) => (name ? `${name}, ${files[index]}` : files[index]));
}

export function traceNames(traces: readonly Trace[], request: PlotRequest): string[] {
  return distinctNames(
    traces.map(({ channel }) => channel),
    traces.map(({ file }) => file),
    request,
  );
}

/** The name, with what was done to the series. */
export function captionOf({ shiftS, isInverted }: Trace, name: string): string {
  const size = Math.abs(shiftS);
  const shift = `${size < 1 ? `${Number((1000 * size).toPrecision(9))} ms` : `${size} s`} ${shiftS > 0 ? 'later' : 'earlier'}`;
  return [name, shiftS !== 0 && shift, isInverted && 'inverted'].filter(Boolean).join(', ');
}

export function seriesFigure(traces: readonly Trace[], request: PlotRequest): Figure {
  const names = traceNames(traces, request);
  const channels = traces.map(({ channel }) => channel.split(':')[0]);
  // A last series that alone repeats a detector is most often a model of the data.
  const hasModel =
    traces.length > 1 &&
    new Set(channels).size === traces.length - 1 &&
    channels.slice(0, -1).includes(channels.at(-1)!);
  const colors = hasModel ? [...colorsFor(channels.slice(0, -1)), TEXT_COLOR] : colorsFor(channels);
  const { min = -Infinity, max = Infinity } = request.xAxis;
  const opacity = traces.length > 1 ? 0.8 : undefined;
  const layers = traces.map(({ x, y }, index): Line => ({
    mark: 'line',
    x,
    y,
    color: colors[index],
    name: captionOf(traces[index], names[index]),
    width: x.length < 2000 ? 1.5 : 1,
    opacity,
  }));
  const label = [...new Set(traces.map((trace) => trace.label))].join('; ');
  const marked = traces
    .flatMap(({ unreliable }) => unreliable)
    .filter(([start, end]) => end > min && start < max);
  const [left, right] = [0, 1].map((end) => marked.map((stretch) => stretch[end]));
  const [low, high] = [-Infinity, Infinity].map((edge) => marked.map(() => edge));
  const shading: Boxes[] =
    marked.length > 0
      ? [{ mark: 'boxes', left, right, low, high, color: '#dddddd', name: 'Unreliable' }]
      : [];
  return {
    panels: [{ x: { label: '', time: true, tight: true }, y: { label }, layers: [...shading, ...layers] }],
    height: 380,
  };
}

/** Detectors are deaf below this, and a wall of noise there would squeeze the rest. */
const LOWEST_HZ = 5;

/** `spectra` are PSDs. Zeros, which mean no data, break the line. */
export function spectraFigure(
  spectra: readonly Spectrum[],
  files: readonly string[],
  asAmplitude: boolean,
  request: PlotRequest,
): Figure {
  const window = request.xAxis;
  const names = distinctNames(
    spectra.map(({ fields }) => cellToText(fields.ifo)),
    files,
    request,
  );
  // A running estimate gives many for one detector: the earlier ones are drawn faintly.
  const distinct = [...new Set(names)];
  const colors = colorsFor(distinct);
  const topHz = spectra.reduce(
    (top, { f0Hz, deltaFHz, values }) => Math.max(top, f0Hz + deltaFHz * values.length),
    0,
  );
  const highHz = window.max ?? Infinity;
  const lowHz = window.min ?? (Math.min(topHz, highHz) > 20 * LOWEST_HZ ? LOWEST_HZ : 0);
  const layers = spectra.map(({ f0Hz, deltaFHz, values }, index): Line => {
    const hz = (bin: number): number => f0Hz + bin * deltaFHz;
    const isShown = (bin: number): boolean => values[bin] > 0 && hz(bin + 1) > lowHz && hz(bin - 1) < highHz;
    const isLatest = names.lastIndexOf(names[index]) === index;
    return {
      mark: 'line',
      x: values.map((_, bin) => (isShown(bin) ? hz(bin) : NaN)),
      y: values.map((value, bin) => (!isShown(bin) ? NaN : asAmplitude ? Math.sqrt(value) : value)),
      color: colors[distinct.indexOf(names[index])],
      width: 1.1,
      ...(isLatest ? { name: names[index] } : { opacity: 0.15 }),
    };
  });
  const label = asAmplitude ? 'ASD [1/√Hz]' : 'PSD [1/Hz]';
  const y = { label, log: true, ...usefulRange(layers, asAmplitude ? 1 : 2) };
  return { panels: [{ x: { label: 'Frequency [Hz]', log: true, tight: true }, y, layers }] };
}

/** Leaves out the plunge of an anti-aliasing filter and any far wall: both are many decades from the noise floor. */
function usefulRange(lines: readonly Line[], power: number): Partial<Axis> {
  const floors = lines.flatMap(({ x, y }) => {
    const [, topHz] = rangeOf([x]);
    const kept = Float64Array.from(y)
      .filter((value, bin) => value > 0 && x[bin] < 0.7 * topHz)
      .sort();
    return kept.length > 0 ? [kept[Math.floor(kept.length / 100)]] : [];
  });
  const [lowFloor, highFloor] = rangeOf([floors]);
  const [least, greatest] = rangeOf(lines.map(({ y }) => y));
  return {
    min: least < lowFloor / 10 ** power ? lowFloor / 4 ** power : undefined,
    max: floors.length > 0 && greatest > highFloor * 1e6 ** power ? highFloor * 1e5 ** power : undefined,
  };
}
