/** From the inputs and the options to a figure. */
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import type { Job } from '../../lib/cli/job.js';
import { Failure, UsageError, locate } from '../../lib/errors.js';
import { containerOf, readAs } from '../../lib/formats/registry.js';
import type { Input } from '../../lib/formats/stream.js';
import { checkLimit } from '../../lib/limits.js';
import { type RowListener, readContent, seriesReadOptions } from '../../lib/pipeline/plot/read.js';
import type { PlotContent, LabelledContent } from '../../lib/plot/combine.js';
import { type Figure, TEXT_COLOR, type Panel, rangeOf, valuesOn } from '../../lib/plot/figure.js';
import { type Trace, checkTraceNames } from '../../lib/plot/kinds/series.js';
import { type PlotRequest, isTimeFrequency, styleFigure } from '../../lib/plot/request.js';
import { TITLE_HEIGHT, sizeOf } from '../../lib/plot/svg.js';
import { compileFunction } from '../../lib/quantities/expression.js';
import { numbersOf } from '../../lib/tables/fields.js';
import type { PlotOptions } from './options.js';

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
  if (points.length < 2) throw new Failure('a curve needs at least two points; add rows', curve);
  points.sort(([a], [b]) => a - b);
  return { x: points.map(([x]) => x), y: points.map(([, y]) => y) };
}

/** The kind of picture, followed by the traits that the option rules test for. */
export function traitsOf(contents: readonly PlotContent[], { panels }: Figure): string[] {
  const content = contents.find(({ holds }) => holds !== 'nothing')!;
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
async function* inputsOf(
  job: Job,
  { table, channel }: PlotOptions,
  request: PlotRequest,
): AsyncGenerator<Input> {
  for await (const input of job.inputs({ tables: table === undefined ? undefined : [table] })) {
    const isOfSeries = (request.kind ?? 'series') === 'series' || isTimeFrequency(request);
    if (channel === undefined || !containerOf(input).listsFiles || !isOfSeries) yield input;
    else
      yield* (await import('../../lib/formats/strain/read.js')).listedInputs(
        job,
        input,
        seriesReadOptions(request, channel),
      );
  }
}

export async function readInputs(
  job: Job,
  options: PlotOptions,
  request: PlotRequest,
  listener?: RowListener,
): Promise<{ contents: LabelledContent[]; traces: Trace[] }> {
  const { table, channel, calibrate, keepInvalid } = options;
  const traces: Trace[] = [];
  const contents: LabelledContent[] = [];
  const areDistinct = new Set(job.operands.map((path) => basename(path))).size === job.operands.length;
  const { labels } = options;
  const inputCount = Math.max(1, job.operands.length);
  if (labels.length > 0 && (labels.length !== inputCount || new Set(labels).size < inputCount))
    throw new UsageError(`pass one distinct --label for each input (${inputCount} in all)`);
  for await (const input of inputsOf(job, options, request)) {
    const given =
      labels[inputCount === 1 ? 0 : job.operands.indexOf(input.name === 'stdin' ? '-' : input.name)];
    const label = given ?? (areDistinct ? basename(input.name) : input.name);
    try {
      contents.push({
        ...(await readContent(input, {
          request,
          table,
          channel,
          calibrate,
          keepInvalid,
          traces,
          label,
          listener,
        })),
        label,
      });
    } catch (error) {
      throw locate(error, input.name);
    }
  }
  checkTraceNames(traces, request);
  return { contents, traces };
}

/** With the user's labels, limits, size and added curve. */
export async function finishFigure(
  job: Job,
  options: PlotOptions,
  request: PlotRequest,
  plain: Figure,
): Promise<Figure> {
  const drawn = styleFigure(plain, request);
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
      throw new UsageError(
        '--injected needs a plot with one panel, and not a sky map; choose it with --column',
      );
    const curve = await injectedCurve(job, options.injected, panel);
    panel.layers.push({
      mark: 'line',
      ...curve,
      color: TEXT_COLOR,
      dashed: true,
      name: options.injectedLabel,
    });
  }
  const { width, height } = sizeOf(figure);
  checkLimit('GRID', Math.round(width * height * Math.max(options.zoom, 2) ** 2));
  return figure;
}
