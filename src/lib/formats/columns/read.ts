/** CSV, TSV and columns of text. */
import { Failure, locate } from '../../errors.js';
import { warn } from '../../log.js';
import { type LineBlock, countNewlines } from '../../io/text.js';
import { checkLimit } from '../../limits.js';
import type { Fields } from '../../tables/cell.js';
import type { Rows } from '../../tables/rows.js';
import { isZeroPadded } from '../../tables/spelling.js';
import { growBounds } from '../../tables/tokens.js';
import { parseJson } from '../ndjson/json.js';
import { itemOfRecord } from '../ndjson/records.js';
import type { Input } from '../stream.js';
import { scannedNumbers } from '../token-kernel.js';
import { type TokenBlock, checkColumnNames, tokenLocation, tokenRows } from '../token-rows.js';
import { tokenColumns } from './cells.js';
import { isValue } from './header.js';
import { type TextLayout, SAMPLE_LINES, findLayout } from './layout.js';
import { plainDelimiter, scannerFor } from './scan.js';
import { type Splitter, isRulerLine, splitFixed, splitRecord, splitter } from './split.js';
import { TOTALS_LABEL } from './write.js';

/** A failed command ends its text output with an error record, as it does its NDJSON. */
function checkForUpstreamFailure(file: string, block: LineBlock): void {
  const at = block.bytes.indexOf('{"_kind":"error"');
  if (at < 0 || (at > 0 && block.bytes[at - 1] !== 10)) return;
  try {
    itemOfRecord(parseJson(block.bytes.subarray(at, block.bytes.indexOf(10, at) + 1 || undefined)) as Fields);
  } catch (error) {
    throw locate(error, tokenLocation(file, block, at));
  }
}

/** Gives a short row its empty last cells, or fails. `end` is where the next line begins. */
function completeRow(bytes: Buffer, end: number, split: Splitter, layout: TextLayout): void {
  const { count, bounds } = split;
  const width = layout.names.length;
  const problem = `the row has ${count} ${count === 1 ? 'cell' : 'cells'} where there should be ${width}`;
  if (count < width && bytes[end - 1] !== 10)
    throw new Failure(`${problem}, and no newline; the file is truncated, so download or regenerate it`);
  // A line with no delimiter at all, unless it is a name that lacks its one value, is a footer or a fragment.
  const first = bytes.toString('latin1', bounds[0], bounds[1]);
  const isForeign =
    count === 1 && (width > 2 || /[\s,;|]/.test(first) || (isValue(first) && !isZeroPadded(first)));
  if (count > width || count < layout.fewestCells || isForeign)
    throw new Failure(`${problem}; fix the row, or set the separator with --input-delimiter`);
  for (let index = 2 * count; index < 2 * width; index++) bounds[index] = bounds[2 * count - 1];
}

function splitBlock(
  file: string,
  block: LineBlock,
  start: number,
  layout: TextLayout,
  onShortRow: (at: number) => void,
): TokenBlock & { rest: number } {
  const { bytes } = block;
  const { starts, hasRules, hasBorder } = layout;
  const width = 2 * layout.names.length;
  const split = splitter(layout.delimiter);
  const scanner = scannerFor(bytes, layout);
  let bounds = scanner?.bounds ?? new Int32Array(Math.max(width, bytes.length >> 2));
  let used = 0;
  let at = start;
  // Where the kernel takes no line at all, it is asked ever less often.
  let [scanFrom, pause] = [start, 0];
  try {
    for (let end: number; at < bytes.length; at = end) {
      if (at >= scanFrom && bounds === scanner?.bounds) {
        const from = at;
        [at, used] = scanner.split(at, used);
        if (at === bytes.length) break;
        pause = at > from ? 0 : 2 * pause + 16;
        scanFrom = at + pause;
      }
      end = (starts && splitFixed(bytes, at, starts, split)) ?? splitRecord(bytes, at, split);
      if (end < 0) break;
      if (split.isBlank || (hasRules && isRulerLine(bytes.toString('latin1', at, end)))) continue;
      if (hasBorder && split.bounds[0] === split.bounds[1]) {
        split.bounds.splice(0, 2);
        split.count--;
      }
      // Spreadsheets leave empty cells at the ends of rows.
      let count = 2 * split.count;
      while (count > width && split.bounds[count - 1] === split.bounds[count - 2]) count -= 2;
      if (count !== width) {
        completeRow(bytes, end, split, layout);
        onShortRow(at);
      }
      if (used + width > bounds.length) bounds = growBounds(bounds);
      for (let index = 0; index < width; index++) bounds[used++] = split.bounds[index];
    }
  } catch (error) {
    throw locate(error, tokenLocation(file, block, at));
  }
  // With a decimal comma 1.234 is refused, and a file may declare that some number stands for a null.
  const isLiteral = !layout.decimalComma && !layout.declared;
  block.newlines = scanner?.newlines;
  return {
    ...block,
    bounds: bounds === scanner?.bounds ? scanner.take(used) : bounds,
    rowCount: used === 0 ? 0 : used / width,
    delimiter: plainDelimiter(layout),
    shortNumbers: isLiteral ? scannedNumbers : undefined,
    rest: at,
  };
}

/** A spreadsheet's last row of sums would pass for one more, very loud, row of data. */
function refuseTotals(file: string, block: TokenBlock, width: number): void {
  const [start, end] = block.bounds.subarray(2 * width * (block.rowCount - 1));
  if (!TOTALS_LABEL.test(block.bytes.toString('latin1', start, end))) return;
  throw new Failure(
    'the last row looks like totals; remove it or, if it is data, quote its first cell',
    tokenLocation(file, block, start),
  );
}

async function layoutOf(input: Input): Promise<TextLayout> {
  let isWhole = true;
  const head = await input.peekText((text) => {
    const lineCount = text.toString('latin1').match(/^[ \t]*[^\s#%].*\r?\n/gm)?.length ?? 0;
    isWhole = lineCount < SAMPLE_LINES && text.length < 1 << 22;
    return !isWhole;
  });
  const bytes = isWhole ? head : head.subarray(0, head.lastIndexOf(10) + 1 || undefined);
  checkForUpstreamFailure(input.name, { bytes, line: 1 });
  const delimiter = input.options.delimiter ?? (input.format === 'tsv' ? '\t' : undefined);
  try {
    const layout = findLayout(bytes, { ...input.options, delimiter });
    checkColumnNames(layout.names, () => input.name);
    for (const warning of layout.warnings) warn(warning, input.name);
    return layout;
  } catch (error) {
    throw locate(error, input.name);
  }
}

export async function* readColumns(input: Input): AsyncGenerator<Rows> {
  const layout = await layoutOf(input);
  const columns = tokenColumns(layout);
  let hasShortRow = false;
  let toSkip = layout.dataStart;
  let held: LineBlock | undefined;
  let last: TokenBlock | undefined;
  for await (const next of input.lines()) {
    checkForUpstreamFailure(input.name, next);
    const block = held ? { bytes: Buffer.concat([held.bytes, next.bytes]), line: held.line } : next;
    const skipped = Math.min(toSkip, block.bytes.length);
    toSkip -= skipped;
    const tokens = splitBlock(input.name, block, skipped, layout, (at) => {
      if (!hasShortRow)
        warn(
          'the row has fewer cells than the header; in all such rows the last columns are empty',
          tokenLocation(input.name, block, at),
        );
      hasShortRow = true;
    });
    const { bytes, rest } = tokens;
    held =
      rest < bytes.length
        ? { bytes: bytes.subarray(rest), line: block.line + countNewlines(bytes, 0, rest) }
        : undefined;
    if (held) checkLimit('LINE', held.bytes.length, `${input.name}:${held.line}`);
    if (tokens.rowCount === 0) continue;
    last = tokens;
    yield { ...tokenRows(input.name, tokens, columns, false), positional: layout.positional };
  }
  if (held)
    throw new Failure(
      'a quote is never closed; the file is damaged or truncated',
      `${input.name}:${held.line}`,
    );
  if (last) refuseTotals(input.name, last, columns.length);
  // A header alone still tells a command whether this is the kind of file that it wants.
  if (!last && columns.length > 0) {
    yield {
      kind: 'rows',
      length: 0,
      columns: columns.map(({ name }) => ({ name, values: [] })),
      place: () => input.name,
    };
  }
}
