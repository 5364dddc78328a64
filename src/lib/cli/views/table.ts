import { printable } from '../../log.js';
import type { Fields } from '../../tables/cell.js';
import { type Rows, recordAt } from '../../tables/rows.js';
import {
  type StyledLine,
  type TerminalInfo,
  type View,
  pluralize,
  truncateText,
  faint,
  shortCell,
  title,
} from './view.js';

interface ShownColumn {
  name: string;
  cells: string[];
  width: number;
  isText: boolean;
}

const KEPT_ROWS = 200;
const GAP = '  ';

function shownColumns(records: readonly Fields[], names: readonly string[], widest: number): ShownColumn[] {
  return names.map((raw) => {
    const name = truncateText(printable(raw), widest);
    const cells = records.map((record) => truncateText(shortCell(record[raw] ?? null), widest));
    const width = Math.max(name.length, ...cells.map((cell) => cell.length));
    return { name, cells, width, isText: records.some((record) => typeof record[raw] === 'string') };
  });
}

const aligned = (text: string, { width, isText }: ShownColumn): string =>
  isText ? text.padEnd(width) : text.padStart(width);
const widthOf = (columns: readonly ShownColumn[]): number =>
  columns.reduce((sum, { width }) => sum + width + GAP.length, -GAP.length);

/** A few wide rows are turned on their side, so that no result is cut off. */
function sideways(columns: readonly ShownColumn[], screen: TerminalInfo): StyledLine[] | undefined {
  const nameWidth = Math.max(...columns.map(({ name }) => name.length));
  const widths = columns[0].cells.map((_, row) => Math.max(...columns.map(({ cells }) => cells[row].length)));
  const width = widths.reduce((sum, each) => sum + each + GAP.length, nameWidth);
  if (columns.length > Math.max(screen.rows, 30) || (width > screen.columns && widths.length > 1))
    return undefined;
  return columns.map(({ name, cells }) => [
    title(name.padEnd(nameWidth)),
    {
      text: cells
        .map((cell, row) => GAP + cell.padEnd(widths[row]))
        .join('')
        .trimEnd(),
    },
  ]);
}

export function tableView(name: string | undefined): View<Rows> {
  const records: Fields[] = [];
  const names = new Set<string>();
  let count = 0;
  const status = (): string => `${name === undefined ? '' : `${name}: `}${pluralize(count, 'row')}`;
  return {
    status,
    take(rows) {
      for (const column of rows.columns) names.add(column.name);
      for (let row = 0; row < rows.length && records.length < KEPT_ROWS; row++)
        records.push(recordAt(rows, row));
      count += rows.length;
    },
    draw(screen) {
      const shown = records.slice(0, Math.max(1, screen.rows - 2));
      let columns = shownColumns(shown, [...names], Math.max(20, Math.floor(screen.columns / 2)));
      if (count === 0 || columns.length === 0) return [[faint(status())]];
      if (widthOf(columns) > screen.columns) {
        const turned = shown.length === count ? sideways(columns, screen) : undefined;
        if (turned) return [...turned, [faint(status())]];
        columns = columns.filter(({ cells }) => cells.some((cell) => cell !== ''));
        while (columns.length > 1 && widthOf(columns) > screen.columns) columns.pop();
      }
      const cuts = [
        shown.length < count && `first ${shown.length}`,
        columns.length < names.size && `${columns.length} of ${names.size} columns`,
      ].filter(Boolean);
      return [
        [title(columns.map((column) => aligned(column.name, column)).join(GAP))],
        ...shown.map((_, row) => [
          { text: columns.map((column) => aligned(column.cells[row], column)).join(GAP) },
        ]),
        [faint(status() + (cuts.length > 0 ? ` (${cuts.join(', ')}; --to ndjson shows all)` : ''))],
      ];
    },
  };
}
