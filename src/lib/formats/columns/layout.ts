/** Working out, from its first lines, how a file of text columns is laid out. */
import { Failure, quote } from '../../errors.js';
import { memoize } from '../../numeric/memoize.js';
import { parseNumber } from '../../tables/cell.js';
import type { ReadOptions } from '../stream.js';
import { BLANKS, splitRecord, splitter, tokenText } from './split.js';

export interface TextLayout {
  delimiter: number;
  names: string[];
  /** There is no header line. */
  positional: boolean;
  decimalComma: boolean;
  /** Where in the text the data begin. */
  dataStart: number;
  /** Lines above the data that are neither comments nor the header: titles, units. */
  titles: string[];
}

interface Line {
  cells: string[];
  start: number;
  end: number;
}

export const SAMPLE_LINES = 100;
export const COMMA_NUMBER = /^[+-]?\d*,\d+(e[+-]?\d+)?$/i;
const MISSING = /^(|n\/a|N\/?A|None|null|NULL|#[\w/]+[!?]?)$/;
const [TAB, SPACE, COMMA, SEMICOLON, BAR] = [9, 32, 44, 59, 124];

function isValue(cell: string | undefined): boolean {
  if (cell === undefined) return false;

  const isDate = /^(\d{4}[-/.]\d\d?[-/.]\d|\d\d?[-/. ]\w+[-/. ]\d\d|[a-z]{3,9} \d\d?,? \d{4})/i.test(cell);
  return isDate || parseNumber(cell.trim()) !== undefined || /^[+-]?[\d.,]*\d(e[+-]?\d+)?$/i.test(cell);
}

function sampleLines(text: Buffer, delimiter: number): Line[] {
  const lines: Line[] = [];
  const split = splitter(delimiter);
  for (let start = 0, end: number; start < text.length && lines.length < SAMPLE_LINES; start = end) {
    try {
      end = splitRecord(text, start, split);
    } catch {
      // Not this delimiter, or a title with quotes in it: the line counts as one cell.
      end = text.indexOf(10, start) + 1 || text.length;
      Object.assign(split, { bounds: [start, end], count: 1, isBlank: false });
    }
    if (end < 0) break;
    const cell = (_: unknown, index: number): string =>
      tokenText(text, split.bounds[2 * index], split.bounds[2 * index + 1]);
    if (!split.isBlank) lines.push({ cells: Array.from({ length: split.count }, cell), start, end });
  }
  return lines;
}

/** A line of the commonest width, from the later half, where titles and headers are not. */
function typicalLine(lines: readonly Line[]): string[] {
  const later = lines.slice(Math.floor(lines.length / 2));
  const widths = new Map<number, number>();
  for (const { cells } of later) widths.set(cells.length, (widths.get(cells.length) ?? 0) + 1);
  const commonest = Math.max(...widths.values());
  // Of those, the last that has the greatest share of values.
  let best = { cells: [] as string[], share: -1 };
  for (const { cells } of later.filter((line) => widths.get(line.cells.length) === commonest)) {
    const share = cells.filter(isValue).length / (cells.length + 1);
    if (share >= best.share) best = { cells, share };
  }
  return best.cells;
}

/** Pandas, and so bilby, writes NaN as nothing between single spaces. */
function hasEmptyCells(bySpaces: readonly Line[]): boolean {
  const [header, ...data] = bySpaces.map(({ cells }) => cells);
  const fits = (cells: string[]): boolean => cells.length === header.length && cells.some(isValue);
  return header.every((name) => name !== '' && !isValue(name)) && data.every(fits);
}

function findDelimiter(text: Buffer, linesBy: (delimiter: number) => Line[], decimalComma: boolean): number {
  const splitsEvenly = (delimiter: number): boolean => {
    if (!text.includes(delimiter)) return false;
    const [header, ...data] = linesBy(delimiter).map(({ cells }) => cells);
    return (
      header?.length > 1 &&
      !header.some(isValue) &&
      data.length > 0 &&
      data.every(({ length }) => length === header.length)
    );
  };
  const evident = [TAB, SEMICOLON, BAR, COMMA].find(splitsEvenly);
  if (evident !== undefined) return evident;
  const typical = (delimiter: number): string[] => typicalLine(linesBy(delimiter));
  const byBlanks = linesBy(BLANKS);
  const words = typicalLine(byBlanks);
  const isNumber = (cell: string): boolean => parseNumber(cell) !== undefined || COMMA_NUMBER.test(cell);
  // Bare numbers may be set apart by any mixture of tabs and spaces.
  if (
    words.length > 1 &&
    byBlanks.every(({ cells }) => cells.length === words.length && cells.every(isNumber))
  )
    return BLANKS;
  if (typical(TAB).length > 1) return TAB;
  if (byBlanks.some(({ cells }) => cells.length < byBlanks[0].cells.length) && hasEmptyCells(linesBy(SPACE)))
    return SPACE;
  if (words.length > 1 && words.every(isNumber)) return BLANKS;
  const numbersIn = (cells: string[]): number => cells.filter(isNumber).length;
  for (const delimiter of decimalComma ? [SEMICOLON, BAR] : [SEMICOLON, BAR, COMMA]) {
    const cells = typical(delimiter);
    const isRivalled =
      numbersIn(cells) < numbersIn(typical(COMMA)) && !cells.some((cell) => COMMA_NUMBER.test(cell));
    if (cells.length > 1 && !isRivalled && (numbersIn(cells) > 0 || numbersIn(words) < 2)) return delimiter;
  }
  if (decimalComma && words.length === 1 && !isNumber(words[0])) return COMMA;
  // One column, whose name or cells have spaces in them.
  return byBlanks[0]?.cells.length !== words.length && words.length === 1 && !byBlanks[0].cells.some(isValue)
    ? TAB
    : BLANKS;
}

/** Lines above the data. A line with a number where the data have numbers is data, however damaged. */
function countPreamble(lines: readonly Line[], typical: readonly string[]): number {
  const isNames = ({ cells }: Line): boolean => cells.length === typical.length && !cells.some(isValue);
  const numeric = typical.flatMap((cell, index) => (isValue(cell) ? [index] : []));
  if (numeric.length === 0)
    return lines.findIndex((line) => isNames(line) && line.cells.at(-1) !== '') + 1 || 1;
  const firstData = lines.findIndex(
    ({ cells }) => numeric.some((index) => isValue(cells[index])) || isValue(cells[0]),
  );
  // A title may hold a number, such as a year; a header below it shows that it is no data.
  const isTitle = ({ cells }: Line): boolean =>
    !isValue(cells[0]) && !numeric.every((index) => isValue(cells[index]));
  const header = lines.findIndex((line, index) => index > firstData && isNames(line));
  if (header > 0 && lines.slice(0, header).every(isTitle)) return header + 1;
  // In a lone column no neighbour shows that a missing first value is data, and not the name.
  const isMissing = ({ cells }: Line): boolean => cells.length === 1 && MISSING.test(cells[0].trim());
  const lastAbove = lines.slice(0, firstData).findLastIndex((line) => !isMissing(line));
  return typical.length === 1 && lastAbove >= 0 ? lastAbove + 1 : firstData;
}

/** Mostly numbers, whatever sets them apart: such a line is never passed over as a title, nor taken for names. */
function looksLikeData(line: string): boolean {
  const words = line.split(/[\s,;|]+/).filter(Boolean);
  const count = words.filter(isValue).length;
  return count === words.length || (count >= 2 && 2 * count > words.length);
}

function hasUnitsRow(preamble: readonly Line[]): boolean {
  const [names, units] = preamble.slice(-2).map(({ cells }) => cells);
  const isUnit = (cell: string): boolean =>
    /^([-%]?|[[(].*[\])]|[kmMG]?(s|Hz|pc|m|g)|M_?sun|rad|deg|yr|gps)$/.test(cell);
  const isUnits =
    units?.length > 1 && units.length === names.length && 2 * units.filter(isUnit).length >= units.length;
  return isUnits && names.slice(1).some((name) => name !== '');
}

function namesInComment(above: string, delimiter: number, width: number): string[] | undefined {
  const comment = /^[ \t]*[#%]+(.*)\s*$/.exec(above.trimEnd().split('\n').at(-1)!)?.[1] ?? '';
  const names = comment
    .trim()
    .split(delimiter === BLANKS || delimiter === TAB ? /,?\s+/ : String.fromCharCode(delimiter));
  const areNames = names.length === width && names.every((name) => /^\s*[a-z_]/i.test(name));
  const numbered = (name: string, index: number): string =>
    name.trim() + (names.indexOf(name) < index ? `_${index + 1}` : '');
  return areNames ? names.map(numbered) : undefined;
}

/** `1,5` is one and a half; `1,500` may be fifteen hundred, and alone it settles nothing. */
function usesDecimalComma(data: readonly Line[], delimiter: number): boolean {
  const cells = data.flatMap((line) => line.cells);
  const hasPoints = cells.some(
    (cell) => /^[+-]?\d*\.\d+(e[+-]?\d+)?$/i.test(cell) && !/^[+-]?[1-9]\d{0,2}\.\d{3}$/.test(cell),
  );
  const isClear = (cell: string): boolean =>
    COMMA_NUMBER.test(cell) && !/^[+-]?[1-9]\d{0,2},\d{3}$/.test(cell);
  return !hasPoints && delimiter !== COMMA && cells.some(isClear);
}

export function findLayout(text: Buffer, options: ReadOptions): TextLayout {
  // Excel's own hint, on a line of its own.
  const hint = /^sep=(.)\r?\n/i.exec(text.toString('latin1', 0, 8));
  const given = options.delimiter ?? hint?.[1];
  const linesBy = memoize((delimiter: number) => sampleLines(text, delimiter));
  const delimiter =
    (given === ' ' ? BLANKS : given?.charCodeAt(0)) ??
    findDelimiter(text, linesBy, options.decimalComma ?? false);
  const lines = linesBy(delimiter).slice(hint ? 1 : 0);
  const typical = typicalLine(lines);
  const isAllText = !typical.some(isValue);
  const preamble = lines.slice(0, options.columnNames && isAllText ? 0 : countPreamble(lines, typical));
  const data = lines.slice(preamble.length);
  const dataStart = data[0]?.start ?? preamble.at(-1)?.end ?? 0;
  const width = (data[0]?.cells ?? typical).length;

  const units = hasUnitsRow(preamble) ? preamble.splice(-1) : [];
  let header = preamble.at(-1)?.cells;
  const lineText = ({ start, end }: Line): string => text.toString('utf8', start, end).trim();
  if (header && delimiter === BLANKS && header.length !== width)
    header = lineText(preamble.at(-1)!).split(/\s{2,}/);
  if (header?.length === 1 && /^\S+$/.test(header[0]) && delimiter === COMMA && given === undefined) {
    if (
      data.length > 0 &&
      data.every(({ cells }) => COMMA_NUMBER.test(cells.join(',')) || cells.length === 1)
    ) {
      throw new Failure(
        'this may be two columns, or one with decimal commas; give --input-delimiter , or --decimal-comma',
      );
    }
  }
  // With real delimiters a line of several names is the header, and rows that do not fit it are errors.
  if (header && header.length !== width && (delimiter === BLANKS || header.length === 1)) header = undefined;
  const titles = [...(header ? preamble.slice(0, -1) : preamble), ...units].map(lineText);
  const stray = preamble.map(lineText).find(looksLikeData);
  if (stray !== undefined) {
    throw new Failure(
      `the row ${quote(stray)} is not laid out like those below it; mend it, or name joined files one by one`,
    );
  }
  if (delimiter === BLANKS) header = header?.map((name) => name.replace(/,$/, ''));
  const guessed =
    header ??
    namesInComment(text.toString('utf8', 0, dataStart), delimiter, typical.length) ??
    typical.map(() => '');
  // A separator at the end of every line makes no column.
  while (
    guessed.length > 1 &&
    guessed.at(-1) === '' &&
    data.every(({ cells }) => cells[guessed.length - 1] === '')
  )
    guessed.pop();
  const names = options.columnNames
    ? [...options.columnNames]
    : guessed.map((name, index) => name.trim() || `col${index + 1}`);
  const decimalComma = options.decimalComma || usesDecimalComma(data, delimiter);
  return { delimiter, names, positional: !header && !options.columnNames, decimalComma, dataStart, titles };
}
