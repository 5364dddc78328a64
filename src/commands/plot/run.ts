import type { Job } from '../../lib/cli/job.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { suffixOf } from '../../lib/formats/registry.js';
import { isTerminal } from '../../lib/io/descriptor.js';
import { drainPipes } from '../../lib/io/source.js';
import { reachesTerminal } from '../../lib/io/terminal.js';
import { warn } from '../../lib/log.js';
import { isStdout } from '../../lib/io/target.js';
import { readWeightedBackground } from '../../lib/pipeline/plot/background.js';
import { optionAngle } from '../../lib/cli/angle-options.js';
import { readInputs } from '../../lib/pipeline/plot/inputs.js';
import { EMPTY_FIGURE, figureOf } from '../../lib/plot/combine.js';
import type { Figure } from '../../lib/plot/figure.js';
import { DEFAULT_STATISTIC } from '../../lib/plot/kinds/foreground.js';
import { qScanRows } from '../../lib/plot/kinds/qscan.js';
import { spectrogramRows } from '../../lib/plot/kinds/spectrogram.js';
import { type PlotRequest, isTimeFrequency } from '../../lib/plot/request.js';
import { svgOf } from '../../lib/plot/svg.js';
import { isGps } from '../../lib/plot/time-axis.js';
import { traitsOf } from '../../lib/plot/traits.js';
import { finishFigure } from './figure.js';
import type { PlotOptions } from './options.js';

function formatOf({ shared: { output } }: Job, { to }: PlotOptions): string {
  if (reachesTerminal(output))
    throw new UsageError('cannot write an image to a terminal; name a file with -o plot.png, or pipe it');
  const format = to ?? (isStdout(output) ? undefined : suffixOf(output)) ?? 'svg';
  if (['svg', 'png', 'html'].includes(format)) return format;
  throw new UsageError(`cannot write a plot as ${format}; end the name in .svg, .png or .html, or give --to`);
}

function requestOf(options: PlotOptions): PlotRequest {
  const { epoch, by, degrees } = options;
  const fromEpoch = (value: number): number => (epoch === undefined || isGps(value) ? value : epoch + value);
  // With --epoch and no limits, a Q-scan covers the second around the epoch.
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

async function writeTiles(job: Job, options: PlotOptions, request: PlotRequest): Promise<void> {
  if (!isTimeFrequency(request))
    throw new UsageError(`--emit ${options.emit} needs --kind qscan or --kind spectrogram`);
  const writer = options.to ? job.withOutput(job.shared.output ?? '-', options.to) : job;
  writer.outputFormat();
  const { contents, traces } = await readInputs(job, options, request);
  const odd = contents.find(({ holds }) => holds !== 'series' && holds !== 'nothing');
  if (odd) throw new Failure(`contains ${odd.holds}, but a time series is needed`, odd.label);
  const rowsOf = request.kind === 'qscan' ? qScanRows : spectrogramRows;
  await writer.write(rowsOf(traces, request, options.emit === 'loudest'));
}

async function readFigure(job: Job, options: PlotOptions, request: PlotRequest): Promise<Figure> {
  const { table, channel } = options;
  const { contents, traces } = await readInputs(job, options, request);
  const figure = figureOf(contents, traces, request);
  if (figure) {
    job.setContext('picture', ...traitsOf(contents, figure));
    return figure;
  }
  if (table !== undefined || channel !== undefined)
    throw new Failure(
      `no input has any ${table ?? channel}; check ${table === undefined ? '--channel' : '-t'}`,
    );
  // A search that found nothing is a result, and should not stop a workflow.
  warn('there is nothing to draw; writing a plot marked "No data"');
  return EMPTY_FIGURE;
}

export async function run(job: Job, options: PlotOptions): Promise<void> {
  const request = requestOf(options);
  if (options.emit !== 'picture') return writeTiles(job, options, request);
  // With no input at all, let the reader report the usage error, which is more helpful.
  const format = job.operands.length === 0 && isTerminal(0) ? 'svg' : formatOf(job, options);
  job.setContext('output', format);
  if (options.backgroundFile !== undefined) {
    // The command that pipes the candidates in may still be writing the background.
    await drainPipes(job.operands.length > 0 ? job.operands : ['-']);
    for await (const input of job.sideInputs([options.backgroundFile]))
      request.background = await readWeightedBackground(input, request.x ?? DEFAULT_STATISTIC);
  }
  if (format === 'html') return (await import('./page.js')).writePage(job, options, request);
  const svg = svgOf(await finishFigure(job, options, request, await readFigure(job, options, request)));
  await job.print([
    format === 'svg' ? svg : await (await import('../../lib/plot/png.js')).pngOf(svg, options.zoom),
  ]);
}
