/** Layers as marks of Observable Plot. They are placed in pixels first, which is where thinning happens. */
import type { Markish } from '@observablehq/plot';
import * as Plot from '../../vendor/observable-plot.js';
import { contourOf } from './contours.js';
import type { Band, Boxes, Dots, Field, Layer, Line, Numbers, Scheme } from './figure.js';
import { TEXT_COLOR } from './figure.js';
import { plainText } from './labels.js';
import { type Raster, blankRaster, growDiscs, paintBox, rasterUrl } from './raster.js';
import type { Scale } from './scale.js';
import { keepExtremes } from './thin.js';

export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

export interface Frame extends Box {
  x: Scale;
  y: Scale;
  color?: { scale: Scale; shades: readonly string[]; lowOnTop: boolean };
}

/** More dots or boxes than this are drawn as an image. */
const MOST_SHAPES = 2000;
/** Image pixels to one of the picture. */
const FINE = 2;
const SHADE_COUNT = 128;
const NO_SHADE = '#bbbbbb';
/** From white, so that an empty sky is an empty page, and soon away from it, so that faint tails show. */
const HEAT = ['#ffffff', '#fdd49e', '#fdbb84', '#fc8d59', '#ef6548', '#d7301f', '#b30000', '#7f0000'];

export function shadesOf(scheme: Scheme): string[] {
  const ramp = scheme === 'heat' ? { range: HEAT } : { scheme };
  const { apply } = Plot.scale({ color: { type: 'linear', ...ramp, domain: [0, SHADE_COUNT - 1] } });
  return Array.from({ length: SHADE_COUNT }, (_, index) => {
    const color = apply(index) as string;
    if (color.startsWith('#')) return color;
    return `#${Buffer.from(color.match(/\d+/g)!.map(Number)).toString('hex')}`;
  });
}

const clamp = (value: number, low: number, high: number): number => Math.min(Math.max(value, low), high);

/** Far enough outside the frame that a line towards it keeps its direction. */
const FAR = 1000;
const pixelX = ({ x, left, width }: Frame, value: number): number =>
  left + clamp(x.fractionOf(value), -FAR, FAR) * width;
const pixelY = ({ y, top, height }: Frame, value: number): number =>
  top + (1 - clamp(y.fractionOf(value), -FAR, FAR)) * height;

const tenths = (value: number): number => Math.round(value * 10) / 10;

export function lineMark(x: Numbers, y: Numbers, style: Omit<Line, 'mark' | 'x' | 'y'>): Markish {
  return Plot.line(x, {
    x: Array.from(x, tenths),
    y: Array.from(y, tenths),
    stroke: style.color,
    strokeOpacity: style.opacity,
    ...(style.fillOpacity && { fill: style.color, fillOpacity: style.fillOpacity }),
    strokeWidth: style.width ?? 1.5,
    strokeDasharray: style.dashed ? '5 4' : undefined,
  });
}

export function textMark(
  text: string,
  x: number,
  y: number,
  style: Parameters<typeof Plot.text>[1] = {},
): Markish {
  return Plot.text([[tenths(x), tenths(y)]], { text: () => plainText(text), ...style });
}

export function imageMark(raster: Raster, colors: readonly string[], box: Box, opacity?: number): Markish {
  const { left, top, width, height } = box;
  const src = rasterUrl(raster, colors);
  return Plot.image([[left + width / 2, top + height / 2]], {
    src,
    width,
    height,
    opacity,
    preserveAspectRatio: 'none',
  });
}

/** Which column of pixels a point is in; all that lies beyond one side is one column. */
function columnsOf(x: Numbers, { left, width }: Frame): (index: number) => number {
  return (index) => Math.floor(clamp(x[index], left - 1, left + width + 1));
}

function drawLine(line: Line, frame: Frame): Markish {
  const x = Float64Array.from(line.x, (value) => pixelX(frame, value));
  const isDrawn = (value: number, { log }: Scale): boolean => Number.isFinite(value) && (value > 0 || !log);
  const y = Float64Array.from(line.y, (value, index) =>
    (line.free || line.toFloor || isDrawn(value, frame.y)) && isDrawn(line.x[index], frame.x)
      ? pixelY(frame, value)
      : NaN,
  );
  if (line.free) return lineMark(x, y, line);
  const columnOf = columnsOf(x, frame);
  const kept = keepExtremes(x, y, columnOf);
  // Where several points share each column, strokes down the columns' middles make a solid band, not streaks.
  const isCrowded = (point: number): boolean =>
    Math.abs((kept.x[point + 3] ?? NaN) - kept.x[point - 3]) < 3.5;
  const xs = kept.x.map((at, point) => (isCrowded(point) ? Math.floor(at) + 0.5 : at));
  return lineMark(xs, kept.y, line);
}

function drawBand(band: Band, frame: Frame): Markish {
  const x = Float64Array.from(band.x, (value) => pixelX(frame, value));
  const columnOf = columnsOf(x, frame);
  const kept: [x: number, low: number, high: number][] = [];
  for (let index = 0; index < x.length; index++) {
    const [low, high] = [band.low, band.high].map((edge) => tenths(pixelY(frame, edge[index])));
    const last = kept.at(-1);
    // The first and last points of a column stay; the last grows to cover those between.
    if (last && index > 1 && columnOf(index) === columnOf(index - 2))
      kept[kept.length - 1] = [tenths(x[index]), Math.max(low, last[1]), Math.min(high, last[2])];
    else kept.push([tenths(x[index]), low, high]);
  }
  return Plot.area(kept, { x1: '0', y1: '1', y2: '2', fill: band.color, fillOpacity: band.opacity });
}

/** Palette indices rise in the order of drawing; 1 is for marks with no shade. */
function paletteOf(
  { shade, color }: Dots | Boxes,
  frame: Frame,
): { colors: string[]; indexOf(mark: number): number } {
  if (!shade || !frame.color) return { colors: [color], indexOf: () => 1 };
  const { scale, shades, lowOnTop } = frame.color;
  return {
    colors: [NO_SHADE, ...(lowOnTop ? shades.toReversed() : shades)],
    indexOf(mark) {
      const fraction = clamp(scale.fractionOf(shade[mark]), 0, 1);
      return 2 + Math.round((lowOnTop ? 1 - fraction : fraction) * (SHADE_COUNT - 1)) || 1;
    },
  };
}

function indicesWhere(count: number, keep: (index: number) => boolean): number[] {
  const kept: number[] = [];
  for (let index = 0; index < count; index++) if (keep(index)) kept.push(index);
  return kept;
}

function fractionsOf(values: Numbers, scale: Scale): Float64Array {
  const fractions = new Float64Array(values.length);
  for (let index = 0; index < values.length; index++) fractions[index] = scale.fractionOf(values[index]);
  return fractions;
}

function drawDots(dots: Dots, frame: Frame): Markish {
  const { left, top, width, height } = frame;
  const isInside = (fraction: number): boolean => fraction >= -1e-9 && fraction <= 1 + 1e-9;
  const [across, up] = (['x', 'y'] as const).map((axis) => fractionsOf(dots[axis], frame[axis]));
  const shown = indicesWhere(across.length, (dot) => isInside(across[dot]) && isInside(up[dot]));
  const { colors, indexOf } = paletteOf(dots, frame);
  const radius = dots.radius ?? (shown.length > 20000 ? 1.6 : shown.length > 500 ? 2.3 : 3.2);
  if (shown.length <= MOST_SHAPES) {
    return Plot.dot(
      shown.sort((a, b) => indexOf(a) - indexOf(b)),
      {
        x: (dot: number) => tenths(left + across[dot] * width),
        y: (dot: number) => tenths(top + (1 - up[dot]) * height),
        ...(dots.cross && { symbol: 'times', stroke: dots.color }),
        fill: dots.shade ? (dot: number) => colors[indexOf(dot) - 1] : dots.color,
        fillOpacity: dots.opacity,
        r: radius,
      },
    );
  }
  // So many dots merge anyway, and the finer image would only be a larger file.
  const fine = shown.length > 100_000 ? 1 : FINE;
  const centres = blankRaster(fine * width, fine * height);
  for (const dot of shown) {
    const x = clamp(fine * across[dot] * width - 0.5, 0, centres.width - 1);
    const y = clamp(fine * (1 - up[dot]) * height - 0.5, 0, centres.height - 1);
    paintBox(centres, x, x, y, y, indexOf(dot));
  }
  return imageMark(growDiscs(centres, fine * radius), colors, frame, dots.opacity);
}

function drawBoxes(boxes: Boxes, frame: Frame): Markish {
  const { left, top, width, height } = frame;
  /** Cut to the frame, and never under a pixel across, so that nothing short goes unseen. */
  const span = (from: number, to: number, start: number, length: number): [number, number] => {
    const grow = Math.max(0, 1 - (to - from)) / 2;
    return [Math.max(from - grow, start), Math.min(to + grow, start + length)];
  };
  const across = (box: number): number[] =>
    span(pixelX(frame, boxes.left[box]), pixelX(frame, boxes.right[box]), left, width);
  const down = (box: number): number[] =>
    span(pixelY(frame, boxes.high[box]), pixelY(frame, boxes.low[box]), top, height);
  const isSeen = ([from, to]: number[]): boolean => to > from;
  const shown = indicesWhere(boxes.left.length, (box) => isSeen(across(box)) && isSeen(down(box)));
  const { colors, indexOf } = paletteOf(boxes, frame);
  if (shown.length <= MOST_SHAPES) {
    const corners = shown
      .sort((a, b) => indexOf(a) - indexOf(b))
      .map((box) => [...across(box), ...down(box)].map(tenths));
    const fill = boxes.shade ? shown.map((box) => colors[indexOf(box) - 1]) : boxes.color;
    return Plot.rect(corners, { x1: '0', x2: '1', y1: '2', y2: '3', fill, fillOpacity: boxes.opacity });
  }
  const raster = blankRaster(FINE * width, FINE * height);
  for (const box of shown) {
    const [[x1, x2], [y1, y2]] = [across(box), down(box)];
    paintBox(
      raster,
      FINE * (x1 - left),
      FINE * (x2 - left),
      FINE * (y1 - top),
      FINE * (y2 - top),
      indexOf(box),
    );
  }
  return imageMark(raster, colors, frame, boxes.opacity);
}

/** The innermost contour is the boldest. */
export function contourStyle(index: number): { color: string; width: number } {
  return { color: [TEXT_COLOR, '#0072b2', '#009e73', '#6a3d9a'][index % 4], width: index === 0 ? 1.6 : 1.4 };
}

function drawField(field: Field, frame: Frame): Markish {
  const { scale, shades } = frame.color!;
  const fine = field.isSmooth ? 1 : FINE;
  const raster = blankRaster(fine * frame.width, fine * frame.height);
  const { width, height } = raster;
  const xs = new Float64Array(width).map((_, column) => frame.x.valueAt((column + 0.5) / width));
  const values = new Float64Array(width * height);
  for (let row = 0, at = 0; row < height; row++) {
    const y = frame.y.valueAt(1 - (row + 0.5) / height);
    for (let column = 0; column < width; column++, at++) {
      values[at] = field.valueAt(xs[column], y);
      // NaN is stored as 0, which is transparent.
      raster.pixels[at] = 1 + Math.round(clamp(scale.fractionOf(values[at]), 0, 1) * (SHADE_COUNT - 1));
    }
  }
  const contours = field.contours.map((contour, index) => {
    const { x, y } = contourOf(values, width, contour.height);
    const place = (points: number[], start: number): number[] => points.map((at) => start + at / fine);
    return lineMark(place(x, frame.left), place(y, frame.top), contourStyle(index));
  });
  return [imageMark(raster, shades, frame), ...contours];
}

export function drawLayer(layer: Layer, frame: Frame): Markish {
  switch (layer.mark) {
    case 'line':
      return drawLine(layer, frame);
    case 'band':
      return drawBand(layer, frame);
    case 'dots':
      return drawDots(layer, frame);
    case 'boxes':
      return drawBoxes(layer, frame);
    case 'field':
      return drawField(layer, frame);
    case 'rule': {
      const x = pixelX(frame, layer.x);
      return lineMark([x, x], [frame.top, frame.top + frame.height], layer);
    }
    case 'label': {
      const style = { textAnchor: layer.anchor, fontSize: 13, fill: '#444444' };
      return textMark(layer.text, pixelX(frame, layer.x), pixelY(frame, layer.y), style);
    }
  }
}
