/** Whether a column of text holds numbers or names, decided from its first rows, and the reading of its cells. */
import { Failure, quote } from '../../errors.js';
import { resolveAlias } from '../../quantities/names.js';
import { type Cell, cellToText, parseNumber, spellsNumber } from '../../tables/cell.js';
import { COMMA_NUMBER, isPlaceholder, isZeroPadded, isLabelColumnName } from '../../tables/spelling.js';
import { plainNumber } from '../../tables/tokens.js';
import type { TokenColumn } from '../token-rows.js';
import { isValue } from './header.js';
import type { TextLayout } from './layout.js';
import { tokenText } from './split.js';
import { unguardFormula } from './write.js';

const CALENDAR_PART = /^(year|month|day|doy|hour|min|minute|sec|second)s?$|_ns$/i;

/** Zeros in front also pad plain numbers: 09 for an hour or a month, and GPS times before 2011. */
function isPaddedName(name: string, text: string): boolean {
  if (!isZeroPadded(text)) return false;
  if (isLabelColumnName(name) || /(^|[\s_])id$/i.test(name)) return true;
  return text.length > 2 && !/^0[6-9]\d{8}$/.test(text) && !CALENDAR_PART.test(name) && !resolveAlias(name);
}

/** Whether reading it as a number would change a name: 050709 to 50709, or version 1.10 to 1.1. */
function isSpeltName(name: string, text: string): boolean {
  return (
    isPaddedName(name, text) || (isLabelColumnName(name) && cellToText(parseNumber(text) ?? text) !== text)
  );
}

/** One word makes a column text, unless its name is that of a quantity: there the word is a fault in one cell. */
function holdsText(name: string, sample: readonly string[]): boolean {
  const isWord = (cell: string): boolean =>
    !spellsNumber(cell) &&
    !isValue(cell.replace(/\s+#.*/, '').replace(/^\u2212/, '-')) &&
    !isPlaceholder(cell) &&
    !/^(true|false|#.*)$/i.test(cell);
  return sample.some((cell) => isSpeltName(name, cell)) || (sample.some(isWord) && !resolveAlias(name));
}

function decodeText(bytes: Buffer, start: number, end: number): Cell {
  return start === end ? null : unguardFormula(tokenText(bytes, start, end));
}

function valueDecoder(name: string, decimalComma: boolean, blank?: string): TokenColumn['decode'] {
  const isLabel = isLabelColumnName(name);
  return (bytes, start, end) => {
    if (start === end) return null;
    const mayBeName = isLabel || (bytes[start] === 48 && end - start > 1 && bytes[start + 1] !== 46);
    const short = end - start <= 15 && !decimalComma && !mayBeName ? plainNumber(bytes, start, end) : NaN;
    if (!Number.isNaN(short)) return short;
    const text = tokenText(bytes, start, end);
    const isQuoted = bytes[start] === 34;
    if (text === blank) return null;
    // A quoted "007" is a label in any column.
    if ((mayBeName && isSpeltName(name, text)) || (isQuoted && /^0\d+$/.test(text))) return text;
    const bare = (isQuoted ? text : text.replace(/\s+#.*/, '')).trim().replace(/^\u2212/, '-');
    if (decimalComma && /^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$/.test(bare)) {
      throw new Failure(
        `${quote(text)} contains a point, but the file uses decimal commas; save it without thousands separators`,
      );
    }
    const number = parseNumber(decimalComma && COMMA_NUMBER.test(bare) ? bare.replace(',', '.') : bare);
    if (number !== undefined) return number;
    return !isQuoted && /^(true|false)$/i.test(text) ? /^t/i.test(text) : unguardFormula(text);
  };
}

export function tokenColumns({ names, sample, declared, decimalComma }: TextLayout): TokenColumn[] {
  return names.map((written, index) => {
    const name = unguardFormula(written);
    const { isText: isDeclaredText, blank } = declared?.[index] ?? {};
    const isText =
      isDeclaredText ??
      holdsText(
        name,
        sample.map((cells) => cells[index] ?? ''),
      );
    if (!isText)
      return {
        name,
        decode: valueDecoder(name, decimalComma, blank),
        needsDecoding: isLabelColumnName(name),
      };
    const decode: TokenColumn['decode'] = (...token) => {
      const text = decodeText(...token);
      return text === blank ? null : text;
    };
    return { name, decode, needsDecoding: true };
  });
}
