/** Splits the text of a Stream, which arrives in pieces of any size, into rows of tokens. */
import { Failure } from '../../errors.js';
import { checkLimit } from '../../limits.js';
import { growBounds } from '../../tables/tokens.js';
import { aligned, scannedNumbers, takeBounds, tokenKernel } from '../token-kernel.js';
import { type TokenBlock, tokenLocation } from '../token-rows.js';

export interface Tokenizer {
  /** Takes more text, with entities decoded, and returns the rows that it completes. */
  push(text: Buffer): TokenBlock | undefined;
  /** Returns the last rows; fails if a row is left unfinished. */
  end(): TokenBlock | undefined;
}

const SPACE = 32;

/** The start and end of every finished token, or where a quoted one is damaged. */
function scan(bytes: Buffer, delimiter: number, isLast: boolean): Int32Array | number {
  const kernel = tokenKernel();
  const { base } = kernel;
  const boundsAddress = aligned(base + bytes.length + 32);
  kernel.scanned = kernel.user = undefined;
  kernel.reach(boundsAddress + 8 * (bytes.length + 1) + 64);
  kernel.bytes.set(bytes, base);
  kernel.bytes[base + bytes.length] = 0;
  const count = kernel.call.findTokens(base, bytes.length, delimiter, isLast, boundsAddress);
  return count < 0 ? -1 - count : takeBounds(boundsAddress, 2 * count);
}

/** The text of a block's whole rows. */
export function textOfRows({ bytes, bounds, rowCount }: TokenBlock, width: number): Buffer {
  return bytes.subarray(0, bounds[2 * width * rowCount - 1]);
}

/** The bounds of the `count` tokens in such text. A null at the very end leaves no trace there. */
export function retokenize(text: Buffer, delimiter: number, count: number): Int32Array {
  const bounds = scan(text, delimiter, true) as Int32Array;
  return bounds.length < 2 * count ? growBounds(bounds, 2 * count).fill(text.length, bounds.length) : bounds;
}

/** Where the first row from `firstRow` on that does not begin a line stands, or -1. */
function findStray({ bytes, bounds, rowCount }: TokenBlock, width: number, firstRow: number): number {
  for (let row = firstRow; row < rowCount; row++) {
    let at = Math.max(0, bounds[2 * width * row] - 1);
    while (at > 0 && bytes[at] <= SPACE && bytes[at] !== 10) at--;
    if (bytes[at] !== 10) return at;
  }
  return -1;
}

/** `line` is where the Stream's text begins in `file`. */
export function createTokenizer(delimiter: number, width: number, file: string, line: number): Tokenizer {
  let held: Buffer[] = [];
  let heldBytes = 0;
  let retryAt = 0;
  let hasRows = false;
  // Rows exist only by count, so a missing cell shows only at the end. But most files put a row on a line,
  // and then the first row that does not begin one points to the fault.
  let firstStray: string | undefined;

  function split(isLast: boolean): TokenBlock | undefined {
    const bytes = held.length === 1 ? held[0] : Buffer.concat(held);
    const bounds = scan(bytes, delimiter, isLast);
    if (typeof bounds === 'number') {
      const problem =
        'a quoted cell is not closed, or no delimiter follows it; write a quote inside a cell as \\"';
      throw new Failure(problem, tokenLocation(file, { bytes, line }, bounds));
    }
    const rowCount = Math.floor(bounds.length / (2 * width));
    const block = { bytes, line, bounds, rowCount, delimiter, shortNumbers: scannedNumbers };
    const lastEnd = block.rowCount > 0 ? bounds[2 * width * block.rowCount - 1] : -1;
    const rest = lastEnd < 0 || delimiter === SPACE ? lastEnd + 1 : bytes.indexOf(delimiter, lastEnd) + 1;
    const stray = firstStray === undefined ? findStray(block, width, hasRows ? 0 : 1) : -1;
    if (stray >= 0) firstStray = tokenLocation(file, block, stray);
    hasRows ||= block.rowCount > 0;
    const spare = bounds.length / 2 - block.rowCount * width;
    if (isLast && spare > 0) {
      const where = tokenLocation(file, block, bounds[2 * width * block.rowCount]);
      const tail = bytes.toString('latin1', bounds.at(-1));
      // Some writers leave out the extra delimiter that a null in the very last cell needs.
      if (spare < width - 1 || tail.trim() === '' || firstStray !== undefined) {
        const problem = `the cells do not make whole rows of ${width} (${spare} left over)`;
        throw new Failure(
          `${problem}; a row at or before this line has too few or too many`,
          firstStray ?? where,
        );
      }
      block.bounds = growBounds(bounds).fill(bytes.length, bounds.length);
      block.rowCount++;
    }
    line += tokenKernel().call.countLines(tokenKernel().base, rest);
    held = [bytes.subarray(rest)];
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
