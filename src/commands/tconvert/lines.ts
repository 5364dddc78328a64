import { Failure, locate } from '../../lib/errors.js';
import type { Source } from '../../lib/io/source.js';
import { looksLikeText } from '../../lib/io/text.js';
import { digitsIn } from '../../lib/time/date-words.js';
import { type Conversion, convert } from './conversion.js';

function convertLine(conversion: Conversion, line: string): string {
  // Plain GPS seconds, nearly all that come in bulk, need no bigint.
  const point = line.indexOf('.');
  const seconds = digitsIn(line, 0, point < 0 ? line.length : point);
  if (conversion.scale === 'gps' && seconds < 9e9) {
    const places = line.length - point - 1;
    const nanoseconds = point < 0 ? 0 : digitsIn(line, point + 1, line.length) * 10 ** (9 - places);
    if (point < 0 || (nanoseconds >= 0 && places <= 9))
      return conversion.ofNumber.write(seconds, nanoseconds);
  }
  if (line === '' || line[0] === '#') return line;
  if (line.startsWith('{"_kind":"error"')) {
    throw new Failure('the command before this one failed; see its message');
  }
  if (line[0] === '{' || line[0] === '<') {
    throw new Failure('this is a record, not a time; name the field to convert with --field');
  }
  return convert(
    conversion,
    line[0] === '"' || line.includes('#') ? line.replace(/^"(.*)"$|\s+#.*/, '$1') : line,
  );
}

/** A line out for each line in, so that `paste` can join them; blank lines and comments pass through. */
export async function* convertLines(conversion: Conversion, source: Source): AsyncGenerator<string> {
  if (!looksLikeText(source.head)) {
    throw new Failure('this is not a list of times; for a table, give --field', source.name);
  }
  for await (const block of source.lines()) {
    const text = block.bytes.toString();
    let converted = '';
    for (let start = 0, line = block.line; start < text.length; line++) {
      const newline = text.indexOf('\n', start);
      const end = newline < 0 ? text.length : newline;
      try {
        converted += `${convertLine(conversion, text.slice(start, end).trim())}\n`;
      } catch (error) {
        yield converted;
        throw locate(error, `${source.name}:${line}`);
      }
      start = end + 1;
      // In small pieces, the strings die young and cost the collector nothing.
      if (converted.length < 1 << 15) continue;
      yield converted;
      converted = '';
    }
    yield converted;
  }
}
