/** Whether the delimiter, decimal mark and column names that were given for a command's main input also describe another file. */
import { Failure, locate } from '../errors.js';
import { warn } from '../log.js';
import { parseNumber } from '../tables/cell.js';
import { COMMA_NUMBER } from '../tables/spelling.js';
import { hasNumericDate } from '../time/date-order.js';
import { readDateParts } from '../time/date-words.js';
import { findLayout } from './columns/layout.js';
import { splitRecord, splitter, tokenText } from './columns/split.js';
import { containerOf } from './containers.js';
import type { Input, ReadOptions } from './stream.js';

type TextStyle = Pick<ReadOptions, 'delimiter' | 'decimalComma'>;

/** Far more than the layout is found from, since whole seconds may stand for long before the first fraction. */
const SAMPLE_BYTES = 1 << 22;

function isNumberOrDate(cell: string, decimalComma: boolean): boolean {
  if (parseNumber(cell) !== undefined || (decimalComma && COMMA_NUMBER.test(cell))) return true;
  if (hasNumericDate(cell)) return true;
  try {
    return readDateParts(cell)?.year !== undefined;
  } catch (error) {
    if (error instanceof Failure) return false;
    throw error;
  }
}

/** The share of the cells that are numbers or dates when the text is read in this style. */
function shareOfValues(text: Buffer, style: TextStyle): number {
  let [cells, values] = [0, 0];
  try {
    const { delimiter, decimalComma, dataStart } = findLayout(text, style);
    const split = splitter(delimiter);
    for (let at = dataStart; at < text.length && (at = splitRecord(text, at, split)) >= 0;) {
      for (let index = 0; index < split.count && !split.isBlank; index++, cells++) {
        const cell = tokenText(text, split.bounds[2 * index], split.bounds[2 * index + 1]);
        if (isNumberOrDate(cell.trim(), decimalComma)) values++;
      }
    }
  } catch (error) {
    if (error instanceof Failure) return 0;
    throw error;
  }
  return values / Math.max(1, cells);
}

async function firstLines(input: Input): Promise<Buffer> {
  const head = await input.peekText(({ length }) => length >= SAMPLE_BYTES);
  return head.length < SAMPLE_BYTES ? head : head.subarray(0, head.lastIndexOf(10) + 1);
}

/** Gives the main input's column names to a text file that has none of its own and is just as wide. */
export async function withMainColumnNames(input: Input, columnNames?: readonly string[]): Promise<Input> {
  if (!containerOf(input).hasTextColumns || !columnNames) return input;
  let names: string[];
  try {
    ({ names } = findLayout(await firstLines(input), input.options));
  } catch (error) {
    throw locate(error, input.name);
  }
  if (names.length !== columnNames.length || names.some((name, index) => name !== `col${index + 1}`))
    return input;
  warn(
    `it has no header, so its columns are taken as ${columnNames.join(', ')}, like the main input's`,
    input.name,
  );
  return { ...input, options: { ...input.options, columnNames } };
}

/** The input with as little of the style as reads it best: none, if its own content tells enough. */
export async function withBestTextStyle(
  input: Input,
  { delimiter, decimalComma }: TextStyle,
): Promise<Input> {
  if (!containerOf(input).hasTextColumns || (delimiter === undefined && !decimalComma)) return input;
  const text = await firstLines(input);
  let best = { style: {}, share: 0 };
  for (const style of [{}, { decimalComma }, { delimiter }, { delimiter, decimalComma }]) {
    const share = shareOfValues(text, style);
    if (share > best.share) best = { style, share };
    if (share === 1) break;
  }
  return { ...input, options: { ...best.style, ...input.options } };
}
