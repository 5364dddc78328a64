/** Right ascensions and declinations that are written with their units: 13:09:48.08, -23d22m53.3s, 197.45deg. */
import { Failure, quote } from '../errors.js';
import { cellToNumber } from '../tables/cell.js';
import { atRow } from '../tables/fields.js';
import { type Column, type Rows, cellAt } from '../tables/rows.js';

export type SkyAngle = 'ra' | 'dec';

/** A plain number, in whatever unit the command reads, or text that `isSexagesimal`. */
export type GivenAngle = number | string;

const PART = String.raw`(\d{1,2}(?:\.\d*)?)`;
const SEXAGESIMAL = new RegExp(
  String.raw`^([-+−–]?) ?(\d{1,3}(?:\.\d*)?)\s*(deg|[hʰd°º:]|\s)` +
    String.raw`(?:\s*${PART}(?:\s*[mᵐ'′’:\s](?:\s*${PART}\s*(?:''|[sˢ"″”])?)?)?)?$`,
  'i',
);

/** Journals put the unit before the decimal point, as in 48s.08. */
const partsOf = (text: string): RegExpExecArray | null =>
  /\d:$/.test(text) ? null : SEXAGESIMAL.exec(text.trim().replace(/([sˢ"″])(\.\d+)$/, '$2$1'));

export const isSexagesimal = (text: string): boolean => partsOf(text) !== null;

/** Where colons or spaces are the only marks, a right ascension is in hours and a declination in degrees. */
export function sexagesimalDegrees(text: string, angle: SkyAngle): number {
  const [, sign, whole, mark = '', minutes, seconds] = partsOf(text) ?? [];
  const isHours = /[hʰ]/i.test(mark) || (angle === 'ra' && /[:\s]/.test(mark));
  const size = (isHours ? 15 : 1) * (Number(whole) + Number(minutes ?? 0) / 60 + Number(seconds ?? 0) / 3600);
  // Rounding prints 60 seconds now and then.
  const arePartsValid =
    Number(minutes ?? 0) < 60 &&
    Number(seconds ?? 0) <= 60 &&
    [whole, minutes, seconds]
      .filter(Boolean)
      .every((part, at, all) => at === all.length - 1 || !part.includes('.'));
  if (arePartsValid && (angle === 'ra' ? size <= 360 : size <= 90 && !isHours))
    return sign === '' || sign === '+' ? size : -size;
  throw new Failure(
    angle === 'ra'
      ? `${quote(text)} is not a right ascension; write hours as 13:09:48.08, or degrees as 197d27m01s`
      : `${quote(text)} is not a declination; write degrees as -23:22:53.3`,
  );
}

/** In degrees or in radians. A plain number is taken to be so already. */
export function angleValue(given: GivenAngle, angle: SkyAngle, inDegrees: boolean): number {
  if (typeof given === 'number') return given;
  return sexagesimalDegrees(given, angle) * (inDegrees ? 1 : Math.PI / 180);
}

/** The column with numbers for its sexagesimal cells; the same column if it has none. */
export function decimalAngles(rows: Rows, column: Column, angle: SkyAngle, inDegrees: boolean): Column {
  if (ArrayBuffer.isView(column.values) || column.type?.startsWith('real')) return column;
  let isChanged = false;
  const values = Array.from({ length: rows.length }, (_, row) => {
    const cell = cellAt(column, row);
    if (typeof cell !== 'string' || cellToNumber(cell) !== undefined || !isSexagesimal(cell)) return cell;
    isChanged = true;
    try {
      if (angle === 'ra' && /longitude|deg/i.test(column.name) && !/[hʰd°º]/i.test(cell))
        throw new Failure(
          `${column.name} ${quote(cell)} could be hours or degrees; for hours, name the column ra`,
        );
      return angleValue(cell, angle, inDegrees);
    } catch (error) {
      throw atRow(error, rows, row);
    }
  });
  return isChanged ? { name: column.name, values } : column;
}
