/** One panel in its box: margins, axes, colour bar and legend. */
import type { Markish, RenderFunction } from '@observablehq/plot';
import * as Plot from '../../vendor/observable-plot.js';
import { Failure } from '../errors.js';
import { warn } from '../log.js';
import { INK, type Panel, valuesOn } from './figure.js';
import { plainText, textWidth } from './labels.js';
import { LEGEND_ROW, drawLegend, legendRows } from './legend.js';
import { type Box, type Frame, drawLayer, imageMark, shadesOf, textMark } from './marks.js';
import { type Scale, scaleOf } from './scale.js';

const TICK_FONT = 13;
const LABEL_FONT = 15;
const BAR = { gap: 12, width: 14 };

function scaleFor(panel: Panel, axis: 'x' | 'y' | 'color', mostTicks: number): Scale {
  const data = panel.layers.flatMap((layer) => valuesOn(axis, layer));
  return scaleOf(panel[axis]!, data, Math.min(Math.floor(mostTicks), 10));
}

const widestTick = ({ ticks }: Scale): number =>
  Math.ceil(ticks.reduce((most, { text }) => Math.max(most, textWidth(plainText(text), TICK_FONT)), 0));

function warnOfHidden({ layers }: Panel, frame: Frame): void {
  for (const axis of ['x', 'y'] as const) {
    if (!frame[axis].log) continue;
    let hidden = 0;
    for (const layer of layers)
      if (layer.mark === 'dots') for (const value of layer[axis]) hidden += Number(value <= 0);
    if (hidden > 0)
      warn(`${hidden} points at or below 0 are not drawn on the log axis; give --${axis}scale linear`);
  }
}

/** Smaller type for a label that is longer than its room. */
function fitted(text: string, room: number, fontSize = LABEL_FONT): { fontSize: number } {
  return { fontSize: Math.max(7, Math.min(fontSize, Math.floor(room / textWidth(plainText(text), 1)))) };
}

function rules(ends: number[][], stroke: string): Markish {
  return Plot.link(
    ends.map((line) => line.map(Math.round)),
    { x1: '0', y1: '1', x2: '2', y2: '3', stroke },
  );
}

function outline({ left, top, width, height }: Box): Markish {
  return Plot.rect([0], {
    x1: left,
    x2: left + width,
    y1: top,
    y2: top + height,
    fill: 'none',
    stroke: INK,
    dx: 0.5,
    dy: 0.5,
  });
}

/** Ticks, their text and the label of an upright axis at `x`; `side` is -1 for the left and 1 for the right. */
function uprightAxis(scale: Scale, { top, height }: Box, x: number, side: number): Markish {
  const y = (value: number): number => top + (1 - scale.fractionOf(value)) * height;
  const tick = (value: number, length: number): number[] => [x, y(value), x + side * length, y(value)];
  const style = { textAnchor: side < 0 ? 'end' : 'start', fontSize: TICK_FONT } as const;
  return [
    rules([...scale.ticks.map(({ at }) => tick(at, 5)), ...scale.minorTicks.map((at) => tick(at, 3))], INK),
    scale.ticks.map(({ at, text }) => textMark(text, x + side * 8, y(at), style)),
    textMark(scale.label, x + side * (widestTick(scale) + 22), top + height / 2, {
      rotate: -90,
      ...fitted(scale.label, height + 40),
    }),
  ];
}

function axes(frame: Frame, box: Box): { behind: Markish; inFront: Markish } {
  const { left, top, width, height } = frame;
  const bottom = top + height;
  const x = (value: number): number => left + frame.x.fractionOf(value) * width;
  const y = (value: number): number => bottom - frame.y.fractionOf(value) * height;
  const grid = (xs: readonly number[], ys: readonly number[], color: string): Markish =>
    rules(
      [...xs.map((at) => [x(at), top, x(at), bottom]), ...ys.map((at) => [left, y(at), left + width, y(at)])],
      color,
    );
  const [xTicks, yTicks] = [frame.x, frame.y].map(({ ticks }) => ticks.map(({ at }) => at));
  const tick = (value: number, length: number): number[] => [x(value), bottom, x(value), bottom + length];
  const middle = left + width / 2;
  return {
    behind: [grid(frame.x.minorTicks, frame.y.minorTicks, '#f0f0f0'), grid(xTicks, yTicks, '#dddddd')],
    inFront: [
      outline(frame),
      rules([...xTicks.map((at) => tick(at, 5)), ...frame.x.minorTicks.map((at) => tick(at, 3))], INK),
      frame.x.ticks.map(({ at, text }) => textMark(text, x(at), bottom + 15, { fontSize: TICK_FONT })),
      textMark(
        frame.x.label,
        middle,
        bottom + 38,
        fitted(frame.x.label, 2 * (box.left + box.width - middle)),
      ),
      uprightAxis(frame.y, frame, left, -1),
    ],
  };
}

function colorBar(frame: Frame): Markish {
  const { scale, shades } = frame.color!;
  const bar = { ...frame, left: frame.left + frame.width + BAR.gap, width: BAR.width };
  const pixels = new Uint8Array(shades.length).map((_, row) => shades.length - row);
  return [
    imageMark({ width: 1, height: shades.length, pixels }, shades, bar),
    outline(bar),
    uprightAxis(scale, bar, bar.left + bar.width, 1),
  ];
}

/** Plot clips to its one frame only, so a panel's marks are moved into a group with a clip of its own. */
function clipped(marks: Markish, { left, top, width, height }: Box, id: string): Markish {
  const inner: RenderFunction = (_index, _scales, _values, dimensions, { document }) => {
    const make = (tag: string, attributes: object): SVGElement => {
      const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
      for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
      return element;
    };
    const [group, clip] = [make('g', { 'clip-path': `url(#${id})` }), make('clipPath', { id })];
    clip.append(make('rect', { x: left, y: top, width, height }));
    group.append(clip, ...Array.from(plotInPixels(marks, dimensions, document).children));
    return group;
  };
  return inner;
}

export function plotInPixels(
  marks: Markish,
  size: { width: number; height: number },
  document: Document,
): Element {
  const identity = { type: 'identity', axis: null } as const;
  const { width, height } = size;
  const svg = Plot.plot({
    document,
    width,
    height,
    x: identity,
    y: identity,
    color: { type: 'identity' },
    marks: [marks],
  });
  svg.querySelector('style')?.remove();
  return svg;
}

function heightAbove({ heading }: Panel, legendRowCount: number): number {
  return (heading ? 20 : 0) + legendRowCount * LEGEND_ROW + 4;
}

/** The height of a panel's heading and legend, near enough to line up the frames of a row. */
export function roomAbove(panel: Panel, width: number): number {
  return heightAbove(panel, legendRows(panel.layers, width - 90).length);
}

export function drawPanel(panel: Panel, box: Box, leastAbove: number, id: string): Markish {
  const isMap = panel.mapAspect !== undefined;
  const color = panel.color && {
    scale: scaleFor(panel, 'color', (box.height - 80) / 45),
    shades: shadesOf(panel.color.scheme ?? 'viridis'),
    lowOnTop: panel.color.lowOnTop ?? false,
  };
  const hasBar = color !== undefined && !panel.hideColorBar;
  const y = scaleFor(panel, 'y', (box.height - 80) / 36);
  const marginLeft = isMap ? 50 : widestTick(y) + (y.label ? 40 : 18);
  const marginRight = hasBar ? BAR.gap + BAR.width + widestTick(color.scale) + 38 : 24;
  let width = box.width - marginLeft - marginRight;
  const legend = legendRows(panel.layers, width);
  const above = Math.max(leastAbove, heightAbove(panel, legend.length));
  let height = box.height - above - 8 - (isMap ? 24 : 54);
  if (width < 40 || height < 30)
    throw new Failure('the picture is too small for its labels; give a larger --size');
  let [left, top] = [box.left + marginLeft, box.top + 8 + above];
  if (isMap) {
    const fit = Math.floor(Math.min(height, width / panel.mapAspect!));
    left += Math.floor((width - fit * panel.mapAspect!) / 2);
    top += Math.floor((height - fit) / 2);
    [width, height] = [Math.round(fit * panel.mapAspect!), fit];
  }
  let x = scaleFor(panel, 'x', width / 45);
  if (x.ticks.length * (widestTick(x) + 14) > width) x = scaleFor(panel, 'x', width / (widestTick(x) + 24));
  const frame: Frame = { left, top, width, height, x, y, color };
  warnOfHidden(panel, frame);
  const { behind, inFront } = isMap ? { behind: null, inFront: null } : axes(frame, box);
  const marks = (areLabels: boolean): Markish[] =>
    panel.layers
      .filter(({ mark }) => (mark === 'label') === areLabels)
      .map((layer) => drawLayer(layer, frame));
  const { heading } = panel;
  return [
    behind,
    clipped(marks(false), frame, id),
    marks(true),
    inFront,
    hasBar ? colorBar(frame) : null,
    heading ? textMark(heading, left + width / 2, top - above + 9, fitted(heading, width + 40)) : null,
    drawLegend(legend, left, top - 4 - legend.length * LEGEND_ROW),
  ];
}
