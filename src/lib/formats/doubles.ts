/** For formats whose only real number is a double. */
import { warn } from '../log.js';
import { type Cell, Decimal } from '../tables/cell.js';
import { parseSeconds } from '../time/gps.js';

/** A GPS time, to the nanosecond, that would read back from a double as another time. */
export function isFinerThanDouble(cell: Cell): boolean {
  if (!(cell instanceof Decimal) || !/^\d{9,10}\.\d{1,9}$/.test(cell.text)) return false;
  return parseSeconds(String(Number(cell.text))) !== parseSeconds(cell.text);
}

/** Takes a number between 1e8 and 1e10, with digits that a double drops, for a GPS time. */
export function warnIfTimeIsRounded(cell: Cell, column: string): void {
  if (!(cell instanceof Decimal) || !/^\d{9,10}\.\d+$/.test(cell.text)) return;
  const decimals = cell.text.length - cell.text.indexOf('.') - 1;
  if (Number(cell.text).toFixed(Math.min(decimals, 100)) === cell.text) return;
  warn(
    `${column} is stored as a double, which rounds a GPS time by up to 120 ns; seconds and _ns columns keep it exact`,
  );
}
