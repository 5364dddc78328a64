/** One panel in its box: margins, axes, colour bar and legend. */
import type { Markish } from '@observablehq/plot';
import { Failure } from '../errors.js';
import { warn } from '../log.js';
import { TICK_FONT, drawFrame, drawGrid, inBox } from './axes.js';
import { type Panel, valuesOn } from './figure.js';
import { plainText, textWidth } from './labels.js';
import { LEGEND_ROW, drawLegend, legendRows } from './legend.js';
import { type Box, type Frame, drawLayer, imageMark, shadesOf, textMark } from './marks.js';
import { type Scale, scaleOf } from './scale.js';

const LABEL_FONT = 15;
const BAR = { gap: 12, width: 14 };

export function scaleFor(panel: Panel, axis: 'x' | 'y' | 'color', mostTicks: number): Scale {
  const data = panel.layers.flatMap((layer) => valuesOn(axis, layer));
  return scaleOf(panel[axis]!, data, Math.min(Math.floor(mostTicks), 10));
}

export const widestTick = ({ ticks }: Scale): number =>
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
export function fitFontSize(text: string, room: number, fontSize = LABEL_FONT): { fontSize: number } {
  return { fontSize: Math.max(7, Math.min(fontSize, Math.floor(room / textWidth(plainText(text), 1)))) };
}

/** The label of an upright axis at `x`; `side` is -1 for the left and 1 for the right. */
function uprightLabel(scale: Scale, { top, height }: Box, x: number, side: number): Markish {
  const style = { rotate: -90, ...fitFontSize(scale.label, height + 40) };
  return textMark(scale.label, x + side * (widestTick(scale) + 22), top + height / 2, style);
}

function axes(frame: Frame, box: Box): Markish {
  const { left, top, width, height, x, y } = frame;
  const middle = left + width / 2;
  return [
    drawFrame(frame, { bottom: x, left: y }),
    textMark(
      x.label,
      middle,
      top + height + 38,
      fitFontSize(x.label, 2 * Math.min(middle - box.left, box.left + box.width - middle)),
    ),
    uprightLabel(y, frame, left, -1),
  ];
}

function colorBar(frame: Frame): Markish {
  const { scale, shades } = frame.color!;
  const bar = { ...frame, left: frame.left + frame.width + BAR.gap, width: BAR.width };
  const pixels = new Uint8Array(shades.length).map((_, row) => shades.length - row);
  return [
    imageMark({ width: 1, height: shades.length, pixels }, shades, bar),
    drawFrame(bar, { right: scale }),
    uprightLabel(scale, bar, bar.left + bar.width, 1),
  ];
}

function heightAbove({ heading }: Panel, legendRowCount: number): number {
  return (heading ? 20 : 0) + legendRowCount * LEGEND_ROW + 4;
}

/** The height of a panel's heading and legend, near enough to line up the frames of a row. */
export function headerHeight(panel: Panel, width: number): number {
  return heightAbove(panel, legendRows(panel.layers, width - 90).length);
}

export function drawPanel(panel: Panel, box: Box, leastAbove: number): Markish {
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
    throw new Failure('the plot is too small for its labels; pass a larger --size');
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
  const marks = (areLabels: boolean): Markish[] =>
    panel.layers
      .filter(({ mark }) => (mark === 'label') === areLabels)
      .map((layer) => drawLayer(layer, frame));
  const { heading } = panel;
  return [
    isMap ? null : drawGrid(frame, x, y),
    inBox(frame, { clip: true, marks: marks(false) }),
    marks(true),
    isMap ? null : axes(frame, box),
    hasBar ? colorBar(frame) : null,
    heading ? textMark(heading, left + width / 2, top - above + 9, fitFontSize(heading, width + 40)) : null,
    drawLegend(legend, left, top - 4 - legend.length * LEGEND_ROW),
  ];
}
