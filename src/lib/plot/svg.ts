/** A figure as the text of an SVG file. Text from the data reaches it only as the content of text elements. */
import * as Plot from '../../vendor/observable-plot.js';
import { plotOf } from './axes.js';
import { drawCorner } from './corner-layout.js';
import { type Figure, TEXT_COLOR } from './figure.js';
import { plainText, textWidth } from './labels.js';
import { textMark } from './marks.js';
import { drawPanel, headerHeight } from './panel.js';

export const TITLE_HEIGHT = 28;

export function sizeOf({ panels, across = 1, width, height }: Figure): { width: number; height: number } {
  const down = Math.ceil(panels.length / across);
  return { width: width ?? Math.max(800, 330 * across), height: height ?? Math.max(450, 260 * down) };
}

export function svgOf(figure: Figure): string {
  const { panels, title, across = 1 } = figure;
  const { width, height } = sizeOf(figure);
  const top = title ? TITLE_HEIGHT : 0;
  const rowHeight = Math.floor((height - top) / Math.ceil(panels.length / across));
  const sharesBefore = (column: number): number =>
    panels.slice(0, column).reduce((sum, { share = 1 }) => sum + share, 0);
  const edge = (column: number): number => Math.round((width * sharesBefore(column)) / sharesBefore(across));
  const marks = figure.corner
    ? drawCorner(panels, figure.corner, { left: 0, top, width, height: height - top })
    : panels.map((panel, index) => {
        const [row, column] = [Math.floor(index / across), index % across];
        const left = edge(column);
        const box = { left, top: top + row * rowHeight, width: edge(column + 1) - left, height: rowHeight };
        const neighbours = across > 1 ? panels.slice(row * across, (row + 1) * across) : [];
        const above = Math.max(0, ...neighbours.map((each) => headerHeight(each, box.width)));
        return drawPanel(panel, box, above);
      });
  const titleSize = Math.min(17, Math.floor((width - 20) / textWidth(plainText(title ?? ' '), 1)));
  const svg = plotOf({
    marks: [
      Plot.rect([0], { x1: 0, x2: width, y1: 0, y2: height, fill: 'white' }),
      title ? textMark(title, width / 2, 18, { fontSize: titleSize }) : null,
      marks,
    ],
    width,
    height,
    document: Plot.parseHTML('<html></html>').document as unknown as Document,
  });
  svg.removeAttribute('class');
  svg.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  svg.setAttribute('font-family', 'DejaVu Sans, Verdana, sans-serif');
  svg.setAttribute('fill', TEXT_COLOR);
  for (const rect of Array.from(svg.querySelectorAll('rect'))) {
    for (const side of ['width', 'height'])
      rect.setAttribute(side, String(Number(Number(rect.getAttribute(side)).toFixed(1))));
  }
  return `${svg.outerHTML}\n`;
}
