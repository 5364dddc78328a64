import { Failure, locate, quote } from '../../errors.js';
import { ByteWriter } from '../../io/byte-writer.js';
import type { Source } from '../../io/source.js';
import { type LineBlock, looksLikeText } from '../../io/text.js';
import { type DateOrder, createDateOrder, hasNumericDate } from '../../time/date-order.js';
import { parseDigits, lacksDate } from '../../time/date-words.js';
import { warnOnce } from '../../time/settings.js';
import { type TimeConversion, convertTime } from './conversion.js';

function convertLine(out: ByteWriter, conversion: TimeConversion, line: string, order?: DateOrder): void {
  // Plain GPS seconds, nearly all that come in bulk, need no bigint.
  const point = line.indexOf('.');
  const seconds = parseDigits(line, 0, point < 0 ? line.length : point);
  if (conversion.scale === 'gps' && seconds < 9e9) {
    const places = line.length - point - 1;
    const nanoseconds = point < 0 ? 0 : parseDigits(line, point + 1, line.length) * 10 ** (9 - places);
    if (point < 0 || (nanoseconds >= 0 && places <= 9))
      return conversion.ofNumber.write(out, seconds, nanoseconds);
  }
  if (line === '' || line[0] === '#') return out.text(line);
  if (line.startsWith('{"_kind":"error"')) {
    throw new Failure('the command before this one failed; see its message');
  }
  if (line[0] === '{' || line[0] === '<') {
    throw new Failure('this is a record, not a time; name the field to convert with --field');
  }
  const text = line[0] === '"' || line.includes('#') ? line.replace(/^"(.*)"$|\s+#.*/, '$1') : line;
  if (text.length < 24 && lacksDate(text))
    warnOnce('no date', `${quote(text)} is a time of day with no date, and is taken to be today's`);
  convertTime(out, conversion, order?.settle(text) ?? text);
}

/** Returns what stopped it, so that the lines before can still be written. */
function convertBlock(
  out: ByteWriter,
  conversion: TimeConversion,
  block: LineBlock,
  name: string,
  fileOrder: DateOrder,
): unknown {
  const text = block.bytes.toString();
  const order = hasNumericDate(text) ? fileOrder : undefined;
  order?.observe(text.replace(/#.*/g, ''));
  for (let start = 0, line = block.line; start < text.length; line++) {
    const newline = text.indexOf('\n', start);
    const end = newline < 0 ? text.length : newline;
    const written = out.length;
    try {
      // Whole GPS seconds are the commonest line, and need no string of their own.
      const seconds = conversion.scale === 'gps' ? parseDigits(text, start, end) : NaN;
      if (seconds < 9e9) conversion.ofNumber.write(out, seconds, 0);
      else convertLine(out, conversion, text.slice(start, end).trim(), order);
    } catch (error) {
      out.length = written;
      return locate(error, `${name}:${line}`);
    }
    out.text('\n');
    start = end + 1;
  }
  return undefined;
}

/** A line out for each line in, so that `paste` can join them; blank lines and comments pass through. */
export async function* convertLines(conversion: TimeConversion, source: Source): AsyncGenerator<Uint8Array> {
  if (!looksLikeText(source.head)) {
    throw new Failure('this is not a list of times; for a table, give --field', source.name);
  }
  const out = new ByteWriter();
  const order = createDateOrder(source.name);
  for await (const block of source.lines()) {
    const failure = convertBlock(out, conversion, block, source.name, order);
    yield out.take();
    if (failure) throw failure;
  }
}
