/** A flag's metadata as the fields of a record. */
import { Failure, quote } from '../../errors.js';
import type { FlagMetadata } from '../../segments/flag.js';
import { type Cell, type Fields, cellToNumber, cellToText, gpsCell } from '../../tables/cell.js';
import { coerceCell } from '../../tables/types.js';
import { type Gps, isFiniteGps, parseSeconds } from '../../time/gps.js';

export const textIn = (cell: Cell | undefined): string | undefined => cellToText(cell) || undefined;

export function booleanIn(cell: Cell | undefined): boolean | undefined {
  return textIn(cell) === undefined ? undefined : (coerceCell(cell!, 'boolean') as boolean);
}

export function integerIn(cell: Cell | undefined, name: string): number | undefined {
  if (textIn(cell) === undefined) return undefined;
  if (Number.isSafeInteger(cellToNumber(cell))) return cellToNumber(cell);
  throw new Failure(`${name} is ${quote(cellToText(cell))}; give a whole number`);
}

export function padIn(cell: Cell | undefined, name: string): Gps {
  const pad = parseSeconds(textIn(cell) ?? '0');
  if (pad !== undefined && isFiniteGps(pad)) return pad;
  throw new Failure(`${name} is ${quote(cellToText(cell))}; give a number of seconds`);
}

export function metadataFromFields(fields: Fields): FlagMetadata {
  const padding = [padIn(fields.start_pad, 'start_pad'), padIn(fields.end_pad, 'end_pad')] as const;
  return {
    label: textIn(fields.label),
    description: textIn(fields.description),
    category: integerIn(fields.category, 'category'),
    isGood: booleanIn(fields.isgood),
    padding: padding.some((pad) => pad !== 0n) ? padding : undefined,
  };
}

/** Only what differs from the defaults is defined. */
export function metadataFields({ label, description, category, isGood, padding }: FlagMetadata): Fields {
  return {
    label,
    description,
    category,
    isgood: isGood === false ? false : undefined,
    start_pad: padding && gpsCell(padding[0]),
    end_pad: padding && gpsCell(padding[1]),
  };
}

export function hasMetadata(metadata: FlagMetadata): boolean {
  return Object.values(metadataFields(metadata)).some((value) => value !== undefined);
}
