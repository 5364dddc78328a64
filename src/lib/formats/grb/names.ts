import { type Cell, cellToText } from '../../tables/cell.js';
import { type Column, cellAt, isTokens } from '../../tables/rows.js';

/** Bursts are named by date, as 070201 or 080916.010; such a name stays text, since a number would lose its zeros. */
export function triggerNameAt(column: Column, row: number): Cell {
  const cell = cellAt(column, row);
  if (typeof cell !== 'number' || !isTokens(column.values)) return cell;
  const { bytes, bounds, rowStarts, offset } = column.values;
  const at = rowStarts[row] + offset;
  const written = bytes.toString('latin1', bounds[at], bounds[at + 1]).trim();
  return /^\d{6}(\.\d{3})?$/.test(written) && written !== cellToText(cell) ? written : cell;
}
