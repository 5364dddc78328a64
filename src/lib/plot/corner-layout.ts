/** A triangle of panels that share their axes, with one legend in the empty corner. */
import type { Markish } from '@observablehq/plot';
import { Failure } from '../errors.js';
import { drawFrame, inBox } from './axes.js';
import type { Corner, Panel } from './figure.js';
import { LEGEND_ROW, drawLegend, legendRows, legendWidth } from './legend.js';
import { type Box, drawLayer, textMark } from './marks.js';
import { fitFontSize, scaleFor, widestTick } from './panel.js';
import type { Scale } from './scale.js';

const GAP = 7;
const CAPTION_ROW = 17;

/** As many ticks as fit, and none whose text would reach into the next panel. */
function spacedScale(panel: Panel, axis: 'x' | 'y', length: number): Scale {
  const extent = (scale: Scale): number => (axis === 'x' ? widestTick(scale) : 12);
  const choices = [6, 5, 4, 3].map((most) => {
    const scale = scaleFor(panel, axis, most);
    const edge = (extent(scale) / 2 - GAP / 2 + 2) / length;
    return {
      ...scale,
      ticks: scale.ticks.filter(({ at }) => Math.abs(scale.fractionOf(at) - 0.5) <= 0.5 - edge),
    };
  });
  const fits = (scale: Scale): boolean => {
    const [first, second] = scale.ticks.map(({ at }) => length * scale.fractionOf(at));
    return second - first >= Math.max(28, extent(scale) + 8);
  };
  const thinned = choices.map((scale) => ({
    ...scale,
    ticks: scale.ticks.filter((_, index) => index % 2 === 0),
  }));
  return [...choices, ...thinned].find(fits) ?? thinned[3];
}

export function drawCorner(panels: readonly Panel[], { captions, notes }: Corner, box: Box): Markish {
  const count = captions.length;
  const panelAt = (row: number, column: number): Panel => panels[(row * (row + 1)) / 2 + column];
  const lengthIn = (room: number): number => Math.floor((room + GAP) / count) - GAP;
  const above = 12 + CAPTION_ROW * captions[0].length;
  const height = lengthIn(box.height - above - 56);
  const ys = captions.map((_, row) => spacedScale(panelAt(row, 0), 'y', height));
  const marginLeft = 40 + Math.max(...ys.slice(1).map(widestTick));
  const width = lengthIn(box.width - marginLeft - 16);
  if (Math.min(width, height) < 40)
    throw new Failure('the plot is too small for its labels; pass a larger --size');
  const xs = captions.map((_, column) => spacedScale(panelAt(column, column), 'x', width));
  const bare = (scale: Scale): Scale => ({
    ...scale,
    ticks: [],
    minorTicks: scale.ticks.map(({ at }) => at),
  });

  function drawCell(row: number, column: number): Markish {
    const panel = panelAt(row, column);
    const [isPair, isBottom] = [column < row, row === count - 1];
    const [left, top] = [
      box.left + marginLeft + column * (width + GAP),
      box.top + above + row * (height + GAP),
    ];
    const [x, y] = [xs[column], isPair ? ys[row] : scaleFor(panel, 'y', 3)];
    const frame = { left, top, width, height, x, y };
    const middle = left + width / 2;
    return [
      inBox(frame, { clip: true, marks: panel.layers.map((layer) => drawLayer(layer, frame)) }),
      drawFrame(frame, {
        bottom: isBottom ? x : bare(x),
        left: !isPair ? undefined : column === 0 ? y : bare(y),
      }),
      isBottom ? textMark(x.label, middle, top + height + 38, fitFontSize(x.label, width)) : null,
      isPair && column === 0
        ? textMark(y.label, box.left + 17, top + height / 2, { rotate: -90, ...fitFontSize(y.label, height) })
        : null,
      (isPair ? [] : captions[row]).map(({ text, color }, line, { length }) =>
        textMark(text, middle, top + 5 - (length - line) * CAPTION_ROW, {
          fill: color,
          ...fitFontSize(text, width, 13),
        }),
      ),
    ];
  }

  // One entry to a row, and each name once, though an analysis may lack some parameters.
  const named = legendRows(panels[0].layers, 0);
  for (const row of captions.flatMap((_, index) => legendRows(panelAt(index, index).layers, 0)))
    if (!named.some(([{ name }]) => name === row[0].name)) named.push(row);
  const firstFree = box.left + marginLeft + width + 24;
  const left = Math.max(firstFree, box.left + box.width - 16 - Math.max(190, legendWidth(named)));
  const top = box.top + above;
  return [
    captions.map((_, row) => Array.from({ length: row + 1 }, (__, column) => drawCell(row, column))),
    drawLegend(named, left, top),
    notes.map((note, line) =>
      textMark(note, left, top + (named.length + line + 0.7) * LEGEND_ROW, {
        textAnchor: 'start',
        fontSize: 13,
        fill: '#555555',
      }),
    ),
  ];
}
