import { closeSync, constants, existsSync, openSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { isatty } from 'node:tty';
import type { Job } from '../../lib/cli/job.js';
import { Failure, UsageError, locate } from '../../lib/errors.js';
import { containerOf, readAs, suffixOf } from '../../lib/formats/registry.js';
import type { Input } from '../../lib/formats/stream.js';
import { isTerminal } from '../../lib/io/descriptor.js';
import { warn } from '../../lib/log.js';
import { isStdout } from '../../lib/io/target.js';
import { checkLimit } from '../../lib/limits.js';
import { readContent, seriesChoice } from '../../lib/pipeline/plot/read.js';
import { optionAngle } from '../../lib/cli/angle-options.js';
import { type Content, EMPTY_FIGURE, type LabelledContent, figureOf } from '../../lib/plot/combine.js';
import { type Figure, INK, type Panel, rangeOf, valuesOn } from '../../lib/plot/figure.js';
import { qScanRows } from '../../lib/plot/kinds/qscan.js';
import { type Trace, checkTraceNames } from '../../lib/plot/kinds/series.js';
import { spectrogramRows } from '../../lib/plot/kinds/spectrogram.js';
import { type Request, isTimeFrequency, styleFigure } from '../../lib/plot/request.js';
import { TITLE_HEIGHT, sizeOf, svgOf } from '../../lib/plot/svg.js';
import { isGps } from '../../lib/plot/time-axis.js';
import { compileFunction } from '../../lib/quantities/expression.js';
import { numbersOf } from '../../lib/tables/fields.js';
import type { PlotOptions } from './options.js';

function reachesTerminal(output: string | undefined): boolean {
  if (isStdout(output)) return isTerminal(1);
  try {
    if (!statSync(output).isCharacterDevice()) return false;
    const descriptor = openSync(output, constants.O_WRONLY | constants.O_NOCTTY | constants.O_NONBLOCK);
    const answer = isatty(descriptor);
    closeSync(descriptor);
    return answer;
  } catch {
    // A new file, or one whose fault the writer will report.
    return false;
  }
}

function formatOf({ shared: { output } }: Job, { to }: PlotOptions): string {
  if (reachesTerminal(output))
    throw new UsageError('a picture cannot go to a terminal; name a file with -o picture.png, or pipe it');
  const format = to ?? (isStdout(output) ? undefined : suffixOf(output)) ?? 'svg';
  if (format === 'svg' || format === 'png') return format;
  throw new UsageError(`cannot write a picture as ${format}; end the name in .svg or .png, or give --to`);
}

function requestOf(options: PlotOptions): Request {
  const { epoch, by, degrees } = options;
  const fromEpoch = (value: number): number => (epoch === undefined || isGps(value) ? value : epoch + value);
  // A Q-scan at a time is of the second around it.
  const isAroundEpoch =
    options.kind === 'qscan' && epoch !== undefined && (options.xmin ?? options.xmax) === undefined;
  const [xmin, xmax] = (isAroundEpoch ? [-0.5, 0.5] : [options.xmin, options.xmax]).map((value) =>
    value === undefined ? value : fromEpoch(value),
  );
  const limits = { x: [xmin, xmax], y: [options.ymin, options.ymax], c: [options.cmin, options.cmax] };
  const [xAxis, yAxis, colorAxis] = (['x', 'y', 'c'] as const).map((axis) => {
    const [min, max] = limits[axis];
    if (min! >= max!) throw new UsageError(`--${axis}min is not below --${axis}max; swap them`);
    const scale = options[`${axis}scale`];
    return { min, max, label: options[`${axis}label`], log: scale && scale === 'log' };
  });
  // Commas separate names, but not the arguments of a function.
  const split = (texts: readonly string[]): string[] =>
    texts.flatMap((text) => (text.includes('(') ? [text] : text.split(',').map((name) => name.trim())));
  return {
    ...options,
    y: split(options.y),
    columns: split(options.columns),
    by: by.length === 0 ? undefined : by.filter((name) => name !== 'none'),
    trueValues: options.trueValues.map((value, at, { length }) => {
      if (typeof value === 'string')
        return optionAngle(value, length !== 2 ? undefined : at === 0 ? 'ra' : 'dec', false);
      return degrees ? (value * Math.PI) / 180 : fromEpoch(value);
    }),
    xAxis: { ...xAxis, epoch },
    yAxis,
    colorAxis: { ...colorAxis, scheme: options.cmap },
  };
}

async function injectedCurve(job: Job, curve: string, panel: Panel): Promise<{ x: number[]; y: number[] }> {
  if (!existsSync(curve) && !/\.(txt|csv|dat|ndjson|json)$|::/.test(curve)) {
    const valueAt = await compileFunction(curve, ['x']);
    const [least, greatest] = rangeOf(
      panel.layers.flatMap((layer) => valuesOn('x', layer)),
      panel.x.log,
    );
    const [low, high] = [panel.x.min ?? least, panel.x.max ?? greatest];
    const x = Array.from({ length: 1001 }, (_, step) =>
      panel.x.log ? low * (high / low) ** (step / 1000) : low + ((high - low) * step) / 1000,
    );
    return { x, y: x.map((at) => valueAt([at])) };
  }
  const points: [number, number][] = [];
  for await (const input of job.sideInputs([curve], { needsColumnNames: true })) {
    for await (const rows of readAs('samples', input)) {
      if (rows.columns.length < 2) throw new Failure('a curve needs two columns; give x and y', input.name);
      const [xs, ys] = rows.columns.slice(0, 2).map((column) => numbersOf(rows, column));
      xs.forEach((x, row) => points.push([x, ys[row]]));
    }
  }
  if (points.length < 2) throw new Failure('a curve needs two points or more', curve);
  points.sort(([a], [b]) => a - b);
  return { x: points.map(([x]) => x), y: points.map(([, y]) => y) };
}

/** The kind of picture, and then what else the rules of the options ask about it. */
function traitsOf(content: Content, { panels }: Figure): string[] {
  const isTable = content.holds === 'rows';
  const traits = {
    table: isTable,
    binned: isTable && (content.kind === 'histogram' || content.plan.weighted),
    channel: content.holds === 'series',
    map: panels[0].mapAspect !== undefined,
    contour:
      panels.some(({ layers }) => layers.some(({ mark }) => mark === 'field')) && content.holds !== 'series',
    coloured: panels.some(({ color }) => color),
    time: panels.some(({ x, y, color }) => x.time || y.time || color?.time),
  };
  const held = Object.entries(traits).flatMap(([name, isHeld]) => (isHeld ? name : []));
  return [isTable ? content.kind : content.holds, ...held];
}

/** With --channel, a cache stands for the files that it lists; without, it is drawn as their segments. */
async function* inputsOf(job: Job, { table, channel }: PlotOptions, request: Request): AsyncGenerator<Input> {
  for await (const input of job.inputs({ tables: table === undefined ? undefined : [table] })) {
    const isOfSeries = (request.kind ?? 'series') === 'series' || isTimeFrequency(request);
    if (channel === undefined || !containerOf(input).listsFiles || !isOfSeries) yield input;
    else
      yield* (await import('../../lib/formats/strain/read.js')).listedInputs(
        job,
        input,
        seriesChoice(request, channel),
      );
  }
}

async function readInputs(
  job: Job,
  options: PlotOptions,
  request: Request,
): Promise<{ contents: LabelledContent[]; traces: Trace[] }> {
  const { table, channel, calibrate, keepInvalid } = options;
  const traces: Trace[] = [];
  const contents: LabelledContent[] = [];
  const areDistinct = new Set(job.operands.map((path) => basename(path))).size === job.operands.length;
  for await (const input of inputsOf(job, options, request)) {
    const label = areDistinct ? basename(input.name) : input.name;
    try {
      contents.push({
        ...(await readContent(input, { request, table, channel, calibrate, keepInvalid, traces, label })),
        label,
      });
    } catch (error) {
      throw locate(error, input.name);
    }
  }
  checkTraceNames(traces, request);
  return { contents, traces };
}

async function writeTiles(job: Job, options: PlotOptions, request: Request): Promise<void> {
  if (!isTimeFrequency(request))
    throw new UsageError(`--emit ${options.emit} needs --kind qscan or --kind spectrogram`);
  const writer = options.to ? job.withOutput(job.shared.output ?? '-', options.to) : job;
  writer.outputFormat();
  const { contents, traces } = await readInputs(job, options, request);
  const odd = contents.find(({ holds }) => holds !== 'series' && holds !== 'nothing');
  if (odd) throw new Failure(`holds ${odd.holds}; give a time series`, odd.label);
  const rowsOf = request.kind === 'qscan' ? qScanRows : spectrogramRows;
  await writer.write(rowsOf(traces, request, options.emit === 'loudest'));
}

async function readFigure(job: Job, options: PlotOptions, request: Request): Promise<Figure> {
  const { table, channel } = options;
  const { contents, traces } = await readInputs(job, options, request);
  const figure = figureOf(contents, traces, request);
  if (figure) {
    job.setContext(
      'picture',
      ...traitsOf(
        contents.find(({ holds }) => holds !== 'nothing')!,
        figure,
      ),
    );
    return figure;
  }
  if (table !== undefined || channel !== undefined)
    throw new Failure(
      `no input has any ${table ?? channel}; check ${table === undefined ? '--channel' : '-t'}`,
    );
  // A search that found nothing is a result, and should not stop a workflow.
  warn('there is nothing to draw, and the picture says so');
  return EMPTY_FIGURE;
}

export async function run(job: Job, options: PlotOptions): Promise<void> {
  const request = requestOf(options);
  if (options.emit !== 'picture') return writeTiles(job, options, request);
  // With no input at all the usage is the better answer, and reading gives it.
  const format = job.operands.length === 0 && isTerminal(0) ? 'svg' : formatOf(job, options);
  job.setContext('output', format);
  const drawn = styleFigure(await readFigure(job, options, request), request);
  const title = options.title ?? drawn.title;
  const figure = {
    ...drawn,
    title,
    ...(title && drawn.height && { height: drawn.height + TITLE_HEIGHT }),
    ...options.size,
  };
  if (options.injected !== undefined) {
    const [panel] = figure.panels;
    if (figure.panels.length > 1 || panel.mapAspect)
      throw new UsageError('--injected needs a picture of one panel with axes; choose it with --column');
    const curve = await injectedCurve(job, options.injected, panel);
    panel.layers.push({ mark: 'line', ...curve, color: INK, dashed: true, name: options.injectedLabel });
  }
  const { width, height } = sizeOf(figure);
  checkLimit('GRID', Math.round(width * height * Math.max(options.zoom, 2) ** 2));
  const svg = svgOf(figure);
  await job.print([
    format === 'svg' ? svg : await (await import('../../lib/plot/png.js')).pngOf(svg, options.zoom),
  ]);
}
