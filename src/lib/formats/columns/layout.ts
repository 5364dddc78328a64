/** Working out, from its first lines, how a file of text columns is laid out. */
import { Failure, quote } from '../../errors.js';
import { memoize } from '../../numeric/memoize.js';
import { spellsNumber } from '../../tables/cell.js';
import { COMMA_NUMBER } from '../../tables/spelling.js';
import { resolveAlias } from '../../quantities/names.js';
import type { ReadOptions } from '../stream.js';
import { type DeclaredColumn, type DeclaredTable, findDeclaredTable } from './declared.js';
import {
  countPreamble,
  ambiguousHeaderWarning,
  isKnownName,
  isUnitsRow,
  isValue,
  looksLikeData,
} from './header.js';
import { BLANKS, isRulerLine, splitFixed, splitRecord, splitter, tokenText } from './split.js';

export interface TextLayout {
  delimiter: number;
  names: string[];
  /** There is no header line. */
  positional: boolean;
  decimalComma: boolean;
  /** Where in the text the data begin. */
  dataStart: number;
  /** What was passed over or guessed. */
  warnings: string[];
  /** The cells of the first rows. */
  sample: string[][];
  /** What the file itself says of its columns. */
  declared?: DeclaredColumn[];
  /** In a table of fixed widths, the character at which each column begins. */
  starts?: number[];
  /** Ruled lines may stand among the rows. */
  hasRules: boolean;
  /** Every line begins with a bar, before which there is no cell. */
  hasBorder: boolean;
  /** A row may leave out its empty cells after this many. */
  fewestCells: number;
}

interface Line {
  cells: string[];
  start: number;
  end: number;
}

export const SAMPLE_LINES = 100;
const [TAB, SPACE, COMMA, SEMICOLON, BAR] = [9, 32, 44, 59, 124];

function sampleLines(text: Buffer, delimiter: number, starts?: number[]): Line[] {
  const lines: Line[] = [];
  const split = splitter(delimiter);
  for (let start = 0, end: number; start < text.length && lines.length < SAMPLE_LINES; start = end) {
    try {
      end = (starts && splitFixed(text, start, starts, split)) ?? splitRecord(text, start, split);
    } catch {
      // Not this delimiter, or a title with quotes in it: the line counts as one cell.
      end = text.indexOf(10, start) + 1 || text.length;
      Object.assign(split, { bounds: [start, end], count: 1, isBlank: false });
    }
    if (end < 0) break;
    const cell = (_: unknown, index: number): string =>
      tokenText(text, split.bounds[2 * index], split.bounds[2 * index + 1]);
    const startsWithDigit = text[start] >= 48 && text[start] <= 57;
    if (!split.isBlank && (startsWithDigit || !isRulerLine(text.toString('latin1', start, end))))
      lines.push({ cells: Array.from({ length: split.count }, cell), start, end });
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
  const splitsEvenly = (delimiter: number, mayBeShort = false): boolean => {
    if (!text.includes(delimiter)) return false;
    const [header, ...data] = linesBy(delimiter).map(({ cells }) => cells);
    return (
      header?.length > 1 &&
      !header.some(isValue) &&
      data.some(({ length }) => length === header.length) &&
      data.every(
        (cells) =>
          cells.length === header.length ||
          (mayBeShort && cells.length < header.length && !/\d\s+[-\d]/.test(cells[0])),
      )
    );
  };
  const evident = [TAB, SEMICOLON, BAR, COMMA].find((delimiter) => splitsEvenly(delimiter));
  if (evident !== undefined) return evident;
  const typical = (delimiter: number): string[] => typicalLine(linesBy(delimiter));
  const byBlanks = linesBy(BLANKS);
  const words = typicalLine(byBlanks);
  const isNumber = (cell: string): boolean => spellsNumber(cell) || COMMA_NUMBER.test(cell);
  // Bare numbers may be set apart by any mixture of tabs and spaces.
  if (
    words.length > 1 &&
    byBlanks.every(({ cells }) => cells.length === words.length && cells.every(isNumber))
  )
    return BLANKS;
  if (typical(TAB).length > 1) return TAB;
  const withShortRows = [TAB, SEMICOLON, BAR, COMMA].find((delimiter) => splitsEvenly(delimiter, true));
  if (withShortRows !== undefined) return withShortRows;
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
  const hasPoint = (cell: string): boolean =>
    /^[+-]?\d*\.\d+(e[+-]?\d+)?$/i.test(cell) && !/^[+-]?[1-9]\d{0,2}\.\d{3}$/.test(cell);
  const isClear = (cell: string): boolean =>
    cell.includes(',') && COMMA_NUMBER.test(cell) && !/^[+-]?[1-9]\d{0,2},\d{3}$/.test(cell);
  return delimiter !== COMMA && cells.some(isClear) && !cells.some(hasPoint);
}

/** The text's first lines, up to the last that is sampled: how much more has arrived must not change the layout. */
function leadingLines(text: Buffer): string[] {
  const lines: string[] = [];
  for (let start = 0, count = 0; start < text.length && count < SAMPLE_LINES;) {
    const end = text.indexOf(10, start) + 1 || text.length;
    lines.push(text.toString('utf8', start, end).replace(/\r?\n$/, ''));
    if (/^[ \t]*[^\s#%]/.test(lines.at(-1)!)) count++;
    start = end;
  }
  return lines;
}

/** gwkit's columns have no units, so one that is not the quantity's usual one would pass unseen. */
function unitWarnings(columns: readonly DeclaredColumn[]): string[] {
  return columns.flatMap(({ name, unit }) => {
    const usual = resolveAlias(name)?.unit;
    const differs = unit && unit !== usual && ['Mpc', 'rad', 's', 'Hz'].includes(usual!);
    return differs ? [`${name} is in ${unit}, and is not converted to the usual ${usual}`] : [];
  });
}

function declaredLayout(text: Buffer, table: DeclaredTable, options: ReadOptions): TextLayout {
  const { columns, delimiter, starts } = table;
  let dataStart = 0;
  for (let line = 0; line < table.dataLine; line++)
    dataStart = text.indexOf(10, dataStart) + 1 || text.length;
  const names = [...(options.columnNames ?? columns.map(({ name }) => name))];
  const data = sampleLines(text.subarray(dataStart), delimiter, starts);
  return {
    delimiter,
    names,
    positional: false,
    decimalComma: options.decimalComma || usesDecimalComma(data, delimiter),
    dataStart,
    warnings: unitWarnings(columns),
    sample: data.map(({ cells }) => cells),
    declared: columns,
    starts,
    hasRules: starts !== undefined,
    hasBorder: false,
    fewestCells: names.length,
  };
}

/** Between blanks an empty cell leaves no trace, so only last columns of words, such as remarks, may be left out. */
function fewestCells(width: number, delimiter: number, sample: readonly string[][]): number {
  if (delimiter !== BLANKS && delimiter !== SPACE) return Math.min(width, 1);
  const isWords = (index: number): boolean =>
    sample.some((cells) => cells[index]) && !sample.some((cells) => isValue(cells[index]));
  let count = width;
  while (count > 1 && isWords(count - 1)) count--;
  return sample.some((cells) => isValue(cells[count - 1])) ? count : width;
}

export function findLayout(text: Buffer, options: ReadOptions): TextLayout {
  const firstLines = leadingLines(text);
  const table = findDeclaredTable(firstLines);
  const isOverruled =
    options.delimiter !== undefined &&
    options.delimiter.charCodeAt(0) !== (table?.delimiter === BLANKS ? SPACE : table?.delimiter);
  if (table && !isOverruled) return declaredLayout(text, table, options);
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
  const preamble = lines.slice(
    0,
    options.columnNames && isAllText
      ? 0
      : countPreamble(
          lines.map(({ cells }) => cells),
          typical,
        ),
  );
  const data = lines.slice(preamble.length);
  const dataStart = data[0]?.start ?? preamble.at(-1)?.end ?? 0;
  const namesWidth = preamble.at(-1)?.cells.length;
  const widest = Math.max(...data.map(({ cells }) => cells.length));
  const width = namesWidth === widest ? widest : (data[0]?.cells ?? typical).length;

  const units = isUnitsRow(preamble.at(-1)?.cells, preamble.at(-2)?.cells) ? preamble.splice(-1) : [];
  let header = preamble.at(-1)?.cells;
  const lineText = ({ start, end }: Line): string => text.toString('utf8', start, end).trim();
  // R and pandas print no name above the numbers of the rows.
  const isNumbered = data.every(({ cells }, row) => Number(cells[0]) === Number(data[0].cells[0]) + row);
  if (
    header?.length === width - 1 &&
    isNumbered &&
    Number(data[0]?.cells[0]) <= 1 &&
    header.some(isKnownName)
  )
    header = ['', ...header];
  // Names that were typed with spaces, above rows that a program wrote with tabs.
  const words = header?.length === 1 && delimiter === TAB ? header[0].split(/\s+/) : [];
  if (words.length === width && words.some(isKnownName)) header = words;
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
  const stray = (header?.length === width ? preamble.slice(0, -1) : preamble)
    .map(lineText)
    .find(looksLikeData);
  if (stray !== undefined) {
    throw new Failure(
      `the row ${quote(stray)} has a different layout from the rows below it; fix it or, if files were concatenated, pass them separately`,
    );
  }
  if (delimiter === BLANKS) header = header?.map((name) => name.replace(/,$/, ''));
  const guessed =
    header ??
    namesInComment(text.toString('utf8', 0, dataStart), delimiter, typical.length) ??
    typical.map(() => '');
  // A separator at the end of every line makes no column.
  while (guessed.length > 1 && guessed.at(-1) === '' && data.every(({ cells }) => !cells[guessed.length - 1]))
    guessed.pop();
  const hasBorder =
    delimiter === BAR &&
    header?.[0] === '' &&
    !options.columnNames &&
    data.every(({ cells }) => cells[0] === '');
  if (hasBorder) guessed.shift();
  const names = options.columnNames
    ? [...options.columnNames]
    : guessed.map((name, index) => name.trim() || `col${index + 1}`);
  const decimalComma = options.decimalComma || usesDecimalComma(data, delimiter);
  const sample = data.map(({ cells }) => (hasBorder ? cells.slice(1) : cells));
  const positional = !header && !options.columnNames;
  const warnings = titles.map((title) => `skipped ${quote(title)}, which is neither the header nor data`);
  const isNamed = !positional || names[0] !== 'col1';
  return {
    delimiter,
    names,
    positional,
    decimalComma,
    dataStart,
    warnings: [...warnings, (isNamed ? undefined : ambiguousHeaderWarning(sample)) ?? []].flat(),
    sample,
    hasRules: firstLines.some(isRulerLine),
    hasBorder,
    fewestCells: header ? fewestCells(names.length, delimiter, sample) : names.length,
  };
}
