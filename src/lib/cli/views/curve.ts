import { densityAt, griddedDensity, quantile } from '../../inference/gridded-density.js';
import { upperMedian } from '../../numeric/quantiles.js';
import type { Spectrum } from '../../signal/series.js';
import { cellToText } from '../../tables/cell.js';
import { type Column, type Rows, cellAt } from '../../tables/rows.js';
import {
  type StyledLine,
  type TerminalInfo,
  type StyledText,
  type View,
  axisEnds,
  pluralize,
  faint,
  shortNumber,
  shownNumbers,
  title,
} from './view.js';

/** Bars of heights from 0 to 1, in eighths of a character. */
export function bars(
  heights: readonly number[],
  lineCount: number,
  styleAt: (cell: number) => StyledText['style'] = () => 'accent',
): StyledLine[] {
  return Array.from({ length: lineCount }, (_, line) =>
    heights.map((height, cell) => {
      const eighths = Math.round(8 * (height * lineCount - (lineCount - 1 - line)));
      return { text: ' ▁▂▃▄▅▆▇█'[Math.max(0, Math.min(8, eighths)) || 0], style: styleAt(cell) };
    }),
  );
}

const curveHeight = ({ rows }: TerminalInfo): number => Math.max(2, Math.min(6, rows - 4));

function numericColumns(rows: Rows): Column[] {
  return rows.columns.filter(
    (column) => rows.length > 0 && typeof cellAt(column, 0) !== 'string' && cellAt(column, 0) !== null,
  );
}

/** One coordinate, then `density`. */
export function isDensity(rows: Rows): boolean {
  return numericColumns(rows)[1]?.name === 'density';
}

/** What to mark on a posterior; by default the median and the equal-tailed 90% interval. */
export type IntervalMarks = { level: number; lower: number; upper: number; median?: number } | undefined;

function densityLines(
  label: string,
  axis: string,
  x: number[],
  values: number[],
  screen: TerminalInfo,
  marks: IntervalMarks,
): StyledLine[] {
  const grid = griddedDensity(Float64Array.from(x), Float64Array.from(values));
  const { level, lower, upper } = marks ?? {
    level: 0.9,
    lower: quantile(grid, 0.05),
    upper: quantile(grid, 0.95),
  };
  const [from, to] = [Math.min(lower, quantile(grid, 0.001)), Math.max(upper, quantile(grid, 0.999))];
  const width = Math.min(screen.columns, 72);
  const at = (cell: number): number => from + ((cell + 0.5) / width) * (to - from);
  const heights = Array.from({ length: width }, (_, cell) => densityAt(grid, at(cell)));
  const top = Math.max(...heights);
  const inside = heights.map((_, cell) => at(cell) >= lower && at(cell) <= upper);
  const summary = `median ${shortNumber(marks?.median ?? quantile(grid, 0.5), 4)}, ${shortNumber(100 * level)}% in ${shortNumber(lower, 4)} to ${shortNumber(upper, 4)}`;
  return [
    [title(`${label} ${axis}`.trim()), { text: `: ${summary}` }],
    ...bars(
      heights.map((height) => height / top),
      curveHeight(screen),
      (cell) => (inside[cell] ? 'accent' : 'faint'),
    ),
    inside.map((isInside) => (isInside ? { text: '━', style: 'accent' } : faint('╌'))),
    [faint(axisEnds(shortNumber(from, 3), shortNumber(to, 3), width))],
  ];
}

export function densityView(marks?: IntervalMarks): View<Rows> {
  const curves = new Map<string, { x: number[]; values: number[] }>();
  let axis = '';
  return {
    status: () => pluralize(curves.size, 'curve'),
    take(rows) {
      const [coordinate, density] = numericColumns(rows);
      const labels = rows.columns.filter((column) => typeof cellAt(column, 0) === 'string');
      const [x, values] = [shownNumbers(rows, coordinate), shownNumbers(rows, density)];
      axis = coordinate.name;
      for (let row = 0; row < rows.length; row++) {
        const label = labels.map((column) => cellToText(cellAt(column, row))).join(' ');
        if (!curves.has(label)) curves.set(label, { x: [], values: [] });
        curves.get(label)!.x.push(x[row]);
        curves.get(label)!.values.push(values[row]);
      }
    },
    draw(screen) {
      // Rows that only look like a density are left to the table.
      const isCurve = ({ x, values }: { x: number[]; values: number[] }): boolean =>
        x.length > 1 &&
        x.every((at, index) => at < Infinity && !(at <= x[index - 1])) &&
        values.every((value) => value >= 0 && value < Infinity) &&
        values.some(Boolean);
      const drawn = [...curves].filter(([, curve]) => isCurve(curve)).slice(0, 3);
      const share = { ...screen, rows: Math.floor(screen.rows / drawn.length) };
      return drawn.flatMap(([label, { x, values }]) => densityLines(label, axis, x, values, share, marks));
    },
  };
}

function spectrumLines({ f0Hz, deltaFHz, values, fields }: Spectrum, screen: TerminalInfo): StyledLine[] {
  const width = Math.min(screen.columns, 72);
  const highHz = f0Hz + (values.length - 1) * deltaFHz;
  const lowHz = Math.max(f0Hz, deltaFHz, highHz / 256);
  const binAt = (cell: number): number =>
    Math.round((lowHz * (highHz / lowHz) ** (cell / width) - f0Hz) / deltaFHz);
  const logs = Array.from({ length: width }, (_, cell) => {
    const band = values
      .slice(binAt(cell), binAt(cell + 1) + 1)
      .filter((value) => value > 0 && value < Infinity);
    return Math.log10(upperMedian(band));
  });
  const known = logs.filter(Number.isFinite);
  const [least, most] = [Math.min(...known), Math.max(...known)];
  const name = `${cellToText(fields.ifo)} ${cellToText(fields.quantity ?? 'psd').toUpperCase()}`.trim();
  const range =
    known.length > 0 ? `, ${shortNumber(10 ** least, 2)} to ${shortNumber(10 ** most, 2)} (log-log)` : '';
  const facts = Object.entries(fields).filter(
    ([field, value]) => typeof value === 'number' && field !== 'epoch',
  );
  return [
    [title(name), { text: `: ${pluralize(values.length, 'bin')} of ${shortNumber(deltaFHz)} Hz${range}` }],
    ...bars(
      logs.map((log) => 0.05 + (0.95 * (log - least)) / (most - least || 1)),
      curveHeight(screen),
    ),
    [faint(axisEnds(`${shortNumber(lowHz, 3)} Hz`, `${shortNumber(highHz, 4)} Hz`, width))],
    ...facts.map(([field, value]) => [faint(`${field} `), { text: shortNumber(value as number, 5) }]),
  ];
}

/** The latest spectrum of each detector. */
export function spectrumView(): View<Spectrum> {
  const latest = new Map<string, Spectrum>();
  let count = 0;
  return {
    status: () => `spectra: ${count}`,
    take(spectrum) {
      latest.set(cellToText(spectrum.fields.ifo), spectrum);
      count++;
    },
    draw: (screen) =>
      [...latest.values()].flatMap((each) =>
        spectrumLines(each, { ...screen, rows: Math.floor(screen.rows / latest.size) }),
      ),
  };
}
