/** Splits the text of a Stream, which arrives in pieces of any size, into rows of tokens. */
import { Failure } from '../../errors.js';
import { countNewlines } from '../../io/text.js';
import { checkLimit } from '../../limits.js';
import { growBounds } from '../../tables/tokens.js';
import { type TokenBlock, placeOf } from '../token-rows.js';

export interface Tokenizer {
  /** Takes more text, with entities decoded, and returns the rows that it completes. */
  push(text: Buffer): TokenBlock | undefined;
  /** Returns the last rows; fails if a row is left unfinished. */
  end(): TokenBlock | undefined;
}

/** How far a scan got. */
interface Scan {
  bounds: Int32Array;
  /** Entries of `bounds` in use, those of an unfinished row included. */
  used: number;
  /** Where the unfinished row begins. */
  rest: number;
  /** Where a quoted token is damaged, or -1. */
  fault: number;
}

const SPACE = 32;

/** Returns the position after the closing quote, or -1. */
function endOfQuoted(bytes: Buffer, start: number): number {
  const mark = bytes[start];
  for (let at = start + 1; at < bytes.length; at++) {
    if (bytes[at] === mark) return at + 1;
    if (bytes[at] === 92) at++;
  }
  return -1;
}

/** A token is finished by a delimiter or, if `isLast`, by the end. A blank tail is no token. */
function scan(bytes: Buffer, delimiter: number, width: number, isLast: boolean): Scan {
  const { length } = bytes;
  const bySpace = delimiter === SPACE;
  const kept = bySpace ? -1 : delimiter;
  let bounds = new Int32Array(Math.max(2 * width, length >> 1));
  let used = 0;
  let rowEnd = 2 * width;
  let rest = 0;
  for (let at = 0; at < length;) {
    let byte = bytes[at];
    if (byte <= SPACE && byte !== kept) {
      at++;
      continue;
    }
    const start = at;
    let end: number;
    if (byte === 34 || byte === 39) {
      at = end = endOfQuoted(bytes, at);
      if (end < 0) return { bounds, used, rest, fault: isLast ? start : -1 };
      if (!bySpace) while (at < length && (byte = bytes[at]) <= SPACE && byte !== kept) at++;
      if (at < length && (bySpace ? bytes[at] > SPACE : bytes[at] !== delimiter))
        return { bounds, used, rest, fault: start };
    } else if (bySpace) {
      while (at < length && bytes[at] > SPACE) at++;
      end = at;
    } else {
      while (at < length && bytes[at] !== delimiter) at++;
      for (end = at; end > start && bytes[end - 1] <= SPACE;) end--;
    }
    if (at++ === length && !isLast) break;
    if (used === bounds.length || used + 1 === bounds.length) bounds = growBounds(bounds);
    bounds[used++] = start;
    bounds[used++] = end;
    if (used === rowEnd) {
      rest = Math.min(at, length);
      rowEnd += 2 * width;
    }
  }
  return { bounds, used, rest, fault: -1 };
}

/** `line` is where the Stream's text begins in `file`. */
export function createTokenizer(delimiter: number, width: number, file: string, line: number): Tokenizer {
  let held: Buffer[] = [];
  let heldBytes = 0;
  let retryAt = 0;
  let rowsSeen = 0;
  // Rows exist only by count, so a missing cell shows only at the end. But most files put a row on a line,
  // and then the first row that does not begin one points to the fault.
  let firstStray: string | undefined;

  function findStray(block: TokenBlock): void {
    const { bytes, bounds, rowCount } = block;
    for (let row = 0; row < rowCount && firstStray === undefined; row++) {
      let at = bounds[2 * width * row] - 1;
      while (at >= 0 && bytes[at] <= SPACE && bytes[at] !== 10) at--;
      if (bytes[at] !== 10 && rowsSeen + row > 0) firstStray = placeOf(file, block, Math.max(0, at));
    }
    rowsSeen += rowCount;
  }

  function split(isLast: boolean): TokenBlock | undefined {
    const bytes = held.length === 1 ? held[0] : Buffer.concat(held);
    const found = scan(bytes, delimiter, width, isLast);
    const block = { bytes, line, bounds: found.bounds, rowCount: Math.floor(found.used / (2 * width)) };
    if (found.fault >= 0) {
      const problem =
        'a quoted cell is not closed, or no delimiter follows it; write a quote inside a cell as \\"';
      throw new Failure(problem, placeOf(file, block, found.fault));
    }
    findStray(block);
    const spare = found.used / 2 - block.rowCount * width;
    if (isLast && spare > 0) {
      const where = placeOf(file, block, found.bounds[2 * width * block.rowCount]);
      const tail = bytes.toString('latin1', found.bounds[found.used - 1]);
      // Some writers leave out the extra delimiter that a null in the very last cell needs.
      if (spare < width - 1 || tail.trim() === '' || firstStray !== undefined) {
        const problem = `the cells do not make whole rows of ${width} (${spare} left over)`;
        throw new Failure(
          `${problem}; a row at or before this line has too few or too many`,
          firstStray ?? where,
        );
      }
      block.bounds = growBounds(found.bounds, found.used + 2).fill(bytes.length, found.used);
      block.rowCount++;
    }
    line += countNewlines(bytes, 0, found.rest);
    held = [bytes.subarray(found.rest)];
    heldBytes = held[0].length;
    // Waiting for twice as much keeps the time linear when one row is huge.
    retryAt = heldBytes > 65536 ? 2 * heldBytes : 0;
    checkLimit('LINE', heldBytes, `${file}:${line}`);
    return block.rowCount > 0 ? block : undefined;
  }

  return {
    push(text) {
      held.push(text);
      heldBytes += text.length;
      return heldBytes >= retryAt ? split(false) : undefined;
    },
    end: () => split(true),
  };
}
