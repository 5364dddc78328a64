/** The frame, grid and ticks of a panel, drawn by Observable Plot on the panel's own scales. */
import type { Markish, PlotOptions, RenderFunction, ScaleOptions } from '@observablehq/plot';
import * as Plot from '../../vendor/observable-plot.js';
import { TEXT_COLOR } from './figure.js';
import { plainText } from './labels.js';
import type { Box } from './marks.js';
import type { Scale } from './scale.js';

export const TICK_FONT = 13;

const PIXELS = { type: 'identity', axis: null } as const;

/** Positions are pixels and colours are themselves, unless the options give scales. */
export function plotOf(options: PlotOptions): Element {
  const svg = Plot.plot({ x: PIXELS, y: PIXELS, color: { type: 'identity' }, ...options });
  svg.querySelector('style')?.remove();
  return svg;
}

/** A plot has one frame and one pair of scales, so each box of a figure is a plot within the plot. */
export function inBox({ left, top, width, height }: Box, options: PlotOptions): RenderFunction {
  return (_index, _scales, _values, _dimensions, { document }) => {
    const size = { width: left + width, height: top + height, margin: 0, marginLeft: left, marginTop: top };
    const group = document.createElementNS('http://www.w3.org/2000/svg', 'g');
    group.append(...Array.from(plotOf({ document, ...size, ...options }).children));
    return group;
  };
}

function scaleOptions({ log, low, high }: Scale): ScaleOptions {
  return { type: log ? 'log' : 'linear', domain: [low, high], round: true, axis: null };
}

const placesOf = ({ ticks }: Scale): number[] => ticks.map(({ at }) => at);

export function drawGrid(box: Box, x: Scale, y: Scale): Markish {
  const lines = (xs: readonly number[], ys: readonly number[], stroke: string): Markish => [
    Plot.gridX(xs, { stroke, strokeOpacity: 1 }),
    Plot.gridY(ys, { stroke, strokeOpacity: 1 }),
  ];
  const marks = [lines(x.minorTicks, y.minorTicks, '#f0f0f0'), lines(placesOf(x), placesOf(y), '#dddddd')];
  return inBox(box, { x: scaleOptions(x), y: scaleOptions(y), marks });
}

/** The box's outline, with the ticks of a scale on each side that has one. */
export function drawFrame(box: Box, sides: Partial<Record<'bottom' | 'left' | 'right', Scale>>): Markish {
  const axes = (['bottom', 'left', 'right'] as const).map((anchor) => {
    const scale = sides[anchor];
    if (!scale) return null;
    const axis: (data: readonly number[], options: object) => Markish =
      anchor === 'bottom' ? Plot.axisX : Plot.axisY;
    const common = { anchor, label: null, color: TEXT_COLOR, tickPadding: anchor === 'bottom' ? 5 : 3 };
    const text = scale.ticks.map((tick) => plainText(tick.text));
    return [
      axis(scale.minorTicks, { ...common, tickSize: 3, text: null }),
      axis(placesOf(scale), { ...common, tickSize: 5, text, fontSize: TICK_FONT }),
    ];
  });
  const upright = sides.left ?? sides.right;
  return inBox(box, {
    x: sides.bottom ? scaleOptions(sides.bottom) : PIXELS,
    y: upright ? scaleOptions(upright) : PIXELS,
    marks: [Plot.frame({ stroke: TEXT_COLOR }), axes],
  });
}
