/** One cell of a Stream, to and from its token. */
import { type Cell, Decimal, cellToText, formatNumber } from '../../tables/cell.js';
import { plainNumber } from '../../tables/tokens.js';
import { coerceCell, typeInfo, withoutPlaceholder } from '../../tables/types.js';
import { escapeText } from './entities.js';

export type CellDecoder = (bytes: Buffer, start: number, end: number) => Cell;

function unquoted(bytes: Buffer, start: number, end: number): string {
  const isQuoted = bytes[start] === 34 || bytes[start] === 39;
  return isQuoted ? bytes.toString('utf8', start + 1, end - 1) : bytes.toString('utf8', start, end);
}

/** LDAS wrote bytes as `\ooo` or as themselves, with bare spaces for layout; Python writes base64. */
function octalToBase64(text: string): string {
  if (!text.includes('\\')) return text;
  const bytes = text.replace(/\\([0-7]{3})|\\(.)|\s/gs, (_, octal?: string, escaped?: string) =>
    octal === undefined ? (escaped ?? '') : String.fromCharCode(parseInt(octal, 8)),
  );
  return Buffer.from(bytes, 'latin1').toString('base64');
}

export function cellDecoder(type: string, delimiter: string): CellDecoder {
  const { family } = typeInfo(type);
  const unescape = (pair: string, character: string): string =>
    `\\"',${delimiter}`.includes(character) ? character : pair;
  return (bytes, start, end) => {
    if (start === end) return null;
    if (family === 'real' || family === 'integer') {
      const value = plainNumber(bytes, start, end);
      if (family === 'real' ? Math.abs(value) < 3e38 : value >= 0 && value < 128 && value % 1 === 0)
        return value;
      if (family === 'integer' && end - start < 16 && value % 1 === 0) return coerceCell(value, type);
    }
    const text = unquoted(bytes, start, end);
    if (family === 'text') return text.includes('\\') ? text.replace(/\\(.)/gs, unescape) : text;
    if (type === 'ilwd:char_u') return coerceCell(octalToBase64(text), type);
    return text === '' && family !== 'blob' ? null : coerceCell(text, type);
  };
}

export function cellFormatter(type: string): (cell: Cell) => string {
  const { family } = typeInfo(type);
  return (given) => {
    const cell = coerceCell(withoutPlaceholder(given, type), type);
    if (cell === null) return '';
    if (family === 'real')
      return given instanceof Decimal || typeof given === 'bigint'
        ? cellToText(given)
        : formatNumber(cell as number);
    if (type === 'ilwd:char_u') {
      const bytes = [...Buffer.from(cell as string, 'base64')];
      return `"${bytes.map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('')}"`;
    }
    const text = cellToText(cell);
    return family === 'text' || family === 'blob' ? `"${escapeText(text.replace(/["\\]/g, '\\$&'))}"` : text;
  };
}
