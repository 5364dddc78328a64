/** Telling the lines above the data (titles, the header, units) from the first row of data. */
import { quote } from '../../errors.js';
import { resolveAlias } from '../../quantities/names.js';
import { spellsNumber } from '../../tables/cell.js';
import { QUALIFIED_NUMBER, isPlaceholder } from '../../tables/spelling.js';

type Cells = readonly string[];

const MISSING = /^(|n\/a|N\/?A|None|null|NULL|#[\w/]+[!?]?)$/;
const UNIT = /^(%|[[(].*[\])]|[kmMG]?(s|Hz|pc|m|g)|M_?sun|solMass|rad|deg|yr|gps)$/;
const ROW_LABEL =
  /^(event|name|id|label|param(eter)?|quantity|percentile|quantile|source|run|model|pipeline|ifo|detector)s?$/i;

/** A number, a limit, a date or a time of day. */
export function isValue(cell: string | undefined): boolean {
  if (cell === undefined) return false;
  if (spellsNumber(cell.trim())) return true;
  // Most cells are plain numbers or names, and the patterns below are slow to compile.
  if (!/\d/.test(cell) || /^[a-zA-Z]\w*$/.test(cell)) return false;
  return (
    /^[+-]?[\d.,]*\d(e[+-]?\d+)?$/i.test(cell) ||
    /^(\d{4}[-/.]\d\d?[-/.]\d|\d\d?[-/. ]\w+[-/. ]\d\d|[a-z]{3,9} \d\d?,? \d{4}|[+-]?\d\d?:\d\d)/i.test(
      cell,
    ) ||
    QUALIFIED_NUMBER.test(cell)
  );
}

/** Whether it names a quantity. A single letter is too weak a sign. */
export function isKnownName(name: string): boolean {
  return name.length > 1 && resolveAlias(name) !== undefined;
}

/** Mostly numbers, whatever sets them apart: such a line is never passed over as a title. */
export function looksLikeData(line: string): boolean {
  const words = line.split(/[\s,;|]+/).filter(Boolean);
  const count = words.filter(isValue).length;
  return count === words.length || (count >= 2 && 2 * count > words.length);
}

/** GW150914 and GW151012 have one pattern, and so have a.gwf and b.gwf. A plain word has none. */
function patternOf(cell: string): string | undefined {
  if (/^([a-z]+:\/|\.{0,2}|~)\/\w/.test(cell)) return 'path';
  const suffix = /\w(\.(?:[a-z]{2,4}|h5|hdf5))$/.exec(cell)?.[1];
  if (suffix !== undefined || isValue(cell) || !/\d/.test(cell)) return suffix;
  return cell.replace(/^[A-Z]\d/, 'H1').replace(/\d+[a-zA-Z]{0,2}$|\d+/g, '0');
}

/** Whether some cell is a path, or has the pattern of most of the cells below it. */
function resembles(cells: Cells, below: readonly Cells[]): boolean {
  // Joined files repeat their header.
  const others = below.filter((other) => other.join() !== cells.join());
  return cells.some((cell, index) => {
    const pattern = patternOf(cell);
    const alike = pattern ? others.filter((other) => patternOf(other[index] ?? '') === pattern) : [];
    return (pattern === 'path' && others.length === 0) || 2 * alike.length > others.length;
  });
}

export function isUnitsRow(units: Cells | undefined, names: Cells | undefined): boolean {
  if (
    !units ||
    units.length < 2 ||
    units.length !== names?.length ||
    names.slice(1).every((name) => name === '')
  )
    return false;
  const blanks = units.filter((cell) => /^-?$/.test(cell)).length;
  const count = units.filter((cell) => UNIT.test(cell)).length;
  return blanks === units.length || (count > 0 && 2 * (count + blanks) >= units.length);
}

/** Whether a line with no number, just above the first that has one, is a row all the same. */
function isRowOfWords(
  cells: Cells,
  above: Cells | undefined,
  below: readonly Cells[],
  numeric: number[],
): boolean {
  const width = below[0].length;
  const isUnderNames =
    above !== undefined &&
    above.length >= Math.max(width, cells.length) &&
    above.slice(1, width).every(Boolean);
  if (isUnitsRow(cells, above) || (cells.length !== width && !isUnderNames)) return false;
  if (cells.some(isKnownName)) return false;
  const standIns = numeric.map((index) => cells[index] ?? '');
  if (standIns.every(isPlaceholder) && (isUnderNames || standIns.some(Boolean))) return true;
  if (!isUnderNames || ROW_LABEL.test(cells[0])) return false;
  // A title that is as wide as the table has capitals or spaces, and no name of a quantity.
  const isAboveNames =
    above.every((name) => /^[a-z]\w*$/.test(name)) || (above.some(isKnownName) && ROW_LABEL.test(above[0]));
  return resembles(cells, below) || (isAboveNames && numeric.length < width);
}

/** Whether a line that has numbers in it is the header, as `event,5,50,95` and pandas' `,0,1,2` are. */
function isHeaderWithNumbers(cells: Cells, below: readonly Cells[], numeric: number[]): boolean {
  if (below.length === 0 || cells.length !== below[0].length || new Set(cells).size < cells.length)
    return false;
  if (cells[0] === '' && cells.length > 2 && cells.slice(1).every((cell, index) => cell === String(index)))
    return true;
  const words = cells.flatMap((cell, index) => (isValue(cell) || isPlaceholder(cell) ? [] : [index]));
  if (words.length === 0) return false;
  const overNumbers = words.filter(
    (index) => numeric.includes(index) && below.every((row) => isValue(row[index]) || !row[index]),
  );
  if (overNumbers.some((index) => resolveAlias(cells[index])) || 2 * overNumbers.length > numeric.length)
    return true;
  const isLabel = (cell: string): boolean => ROW_LABEL.test(cell);
  return (
    isLabel(cells[0]) && !below.some(([first]) => isLabel(first) || first === cells[0]) && cells.length > 2
  );
}

/** How many lines stand above the data. A line with a number where the data have numbers is data, however damaged. */
export function countPreamble(lines: readonly Cells[], typical: Cells): number {
  const isNames = (cells: Cells): boolean => cells.length === typical.length && !cells.some(isValue);
  const numeric = typical.flatMap((cell, index) => (isValue(cell) ? [index] : []));
  if (numeric.length === 0) {
    const header = Math.max(
      0,
      lines.findIndex((cells) => isNames(cells) && cells.at(-1) !== ''),
    );
    if (
      lines[0]?.length > typical.length &&
      lines[0].every(Boolean) &&
      lines.slice(1).some(({ length }) => length === lines[0].length)
    )
      return 1;
    return lines.length > 0 && resembles(lines[header], lines.slice(header + 1)) ? header : header + 1;
  }
  let firstData = lines.findIndex(
    (cells) => numeric.some((index) => isValue(cells[index])) || isValue(cells[0]),
  );
  // A title may hold a number, such as a year; a header below it shows that it is no data.
  const isTitle = (cells: Cells): boolean =>
    !isValue(cells[0]) && !numeric.every((index) => isValue(cells[index]));
  const isHeaderAt = (index: number): boolean =>
    isNames(lines[index]) && !numeric.every((at) => isPlaceholder(lines[index][at]));
  const header = lines.findIndex((_, index) => index > firstData && isHeaderAt(index));
  if (header > 0 && lines.slice(0, header).every(isTitle)) return header + 1;
  if (typical.length === 1 && lines[Math.max(0, firstData - 1)].length === 1) {
    // In a lone column no neighbour shows that a missing first value is data, and not the name.
    const isMissing = (cells: Cells): boolean => cells.length === 1 && MISSING.test(cells[0].trim());
    return lines.slice(0, firstData).findLastIndex((cells) => !isMissing(cells)) + 1;
  }
  const hasNamesAbove = lines
    .slice(0, firstData)
    .some((cells) => cells.length >= typical.length && cells[1] !== '');
  if (!hasNamesAbove && isHeaderWithNumbers(lines[firstData], lines.slice(firstData + 1), numeric))
    return firstData + 1;
  while (
    firstData > 0 &&
    isRowOfWords(lines[firstData - 1], lines[firstData - 2], lines.slice(firstData), numeric)
  )
    firstData--;
  return firstData;
}

/** A warning, if a first row that is taken for data might be names: percentiles, years, or the 0, 1, 2 of pandas. */
export function ambiguousHeaderWarning([first = [], ...below]: readonly Cells[]): string | undefined {
  const at = first.flatMap((cell, index) => (isValue(cell) ? [index] : []));
  if (at.length === 0 || below.length === 0) return undefined;
  const numbers = at.map((index) => first[index]);
  const rises = numbers.every(
    (cell, place) => /^\d+$/.test(cell) && (place === 0 || +cell > +numbers[place - 1]),
  );
  const isOver = (pattern: RegExp): boolean =>
    at.every((index) => below.every((cells) => pattern.test(cells[index] ?? '')));
  const mayBeNames =
    at.length === first.length
      ? numbers.every((cell, index) => cell === String(index)) &&
        at.length + below.length > 3 &&
        isOver(/^$|\./)
      : ROW_LABEL.test(first[0]) ||
        (at.length > 1 && rises && (isOver(/^$|\./) || numbers.every((cell) => /^(19|20)\d\d$/.test(cell))));
  if (!mayBeNames || resembles(first, below)) return undefined;
  return `the first row, ${quote(first.join(' '))}, is read as data; if it is the header, put a letter in each name`;
}
