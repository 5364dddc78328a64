/** Legends stand above the frame, where they cover no data. */
import type { Markish } from '@observablehq/plot';
import * as Plot from '../../vendor/observable-plot.js';
import type { Layer } from './figure.js';
import { plainText, textWidth } from './labels.js';
import { contourStyle, lineMark, textMark } from './marks.js';

export interface LegendEntry {
  name: string;
  mark: Layer['mark'];
  color: string;
  opacity?: number;
  dashed?: boolean;
  cross?: boolean;
}

export const LEGEND_ROW = 18;
const FONT_SIZE = 13;
const SWATCH = 20;
const MOST_ENTRIES = 20;

const widthOf = ({ name }: LegendEntry): number => SWATCH + 6 + textWidth(name, FONT_SIZE) + 16;

/** The named layers, in rows that fit the width. */
export function legendRows(layers: readonly Layer[], width: number): LegendEntry[][] {
  const all = layers.flatMap((layer): LegendEntry[] => {
    if (layer.mark === 'field')
      return layer.contours.flatMap(({ name }, index) =>
        name ? [{ name, mark: 'line', ...contourStyle(index) }] : [],
      );
    return layer.mark !== 'label' && layer.name ? [{ ...layer, name: plainText(layer.name, 70) }] : [];
  });
  const more: LegendEntry = { name: `and ${all.length - MOST_ENTRIES} more`, mark: 'line', color: 'none' };
  const rows: LegendEntry[][] = [];
  let used = Infinity;
  for (const entry of all.length > MOST_ENTRIES ? [...all.slice(0, MOST_ENTRIES), more] : all) {
    if (used + widthOf(entry) > width + 16) {
      rows.push([]);
      used = 0;
    }
    rows.at(-1)!.push(entry);
    used += widthOf(entry);
  }
  return rows;
}

export const legendWidth = (rows: readonly LegendEntry[][]): number =>
  Math.max(0, ...rows.flat().map(widthOf));

function swatch(entry: LegendEntry, x: number, y: number): Markish {
  const fill = { fill: entry.color, fillOpacity: entry.opacity };
  if (entry.cross) return Plot.dot([[x + SWATCH - 5, y]], { r: 4, symbol: 'times', stroke: entry.color });
  if (entry.mark === 'dots') return Plot.dot([[x + SWATCH - 5, y]], { r: 4, ...fill });
  if (entry.mark === 'line' || entry.mark === 'rule')
    return lineMark([x, x + SWATCH], [y, y], { ...entry, width: 2 });
  return Plot.rect([0], { x1: x, x2: x + SWATCH, y1: y - 5, y2: y + 5, ...fill });
}

export function drawLegend(rows: readonly LegendEntry[][], left: number, top: number): Markish[] {
  return rows.flatMap((row, index) => {
    const y = top + (index + 0.5) * LEGEND_ROW;
    let next = left;
    return row.map((entry) => {
      const x = Math.round(next);
      next += widthOf(entry);
      const style = { textAnchor: 'start', fontSize: FONT_SIZE } as const;
      return [swatch(entry, x, y), textMark(entry.name, x + SWATCH + 6, y, style)];
    });
  });
}
