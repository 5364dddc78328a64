import type { Job } from '../../lib/cli/job.js';
import { UsageError } from '../../lib/errors.js';
import { checkLimit } from '../../lib/limits.js';
import { injectedCurve } from '../../lib/pipeline/plot/curve.js';
import { type Figure, TEXT_COLOR } from '../../lib/plot/figure.js';
import { type PlotRequest, styleFigure } from '../../lib/plot/request.js';
import { TITLE_HEIGHT, sizeOf } from '../../lib/plot/svg.js';
import type { PlotOptions } from './options.js';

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
    const curve = await injectedCurve(options.injected, panel, (path) =>
      job.sideInputs([path], { needsColumnNames: true }),
    );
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
