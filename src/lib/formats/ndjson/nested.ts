/** Records of doubles, such as mixture draws and chains, through the ndjson package. They hold no GPS time or ID. */
import type { LineBlock } from '../../io/text.js';
import { type Cell, type Fields, isFields } from '../../tables/cell.js';
import { type Input, type Items, onlyRows } from '../stream.js';
import { writeNdjson } from './write.js';

export interface PlacedRecord {
  record: Fields;
  /** `FILE:LINE`. */
  where: string;
}

/**
 * Yields a record for each line, as long as `accepts` takes it. Returns the input from the first other line on, for
 * the stream's general reader: that knows error records, comments and records spread over lines, and places faults.
 */
export async function* readNestedRecords(
  input: Input,
  accepts: (record: Fields) => boolean,
): AsyncGenerator<PlacedRecord, Input> {
  const parser = (await import('../../../vendor/ndjson.js')).parse({ strict: false });
  const blocks = input.lines()[Symbol.asyncIterator]();
  async function* from(first?: LineBlock): AsyncGenerator<LineBlock> {
    if (first) yield first;
    yield* { [Symbol.asyncIterator]: () => blocks };
  }
  for (let next = await blocks.next(); !next.done; next = await blocks.next()) {
    const { bytes } = next.value;
    for (let at = 0, { line } = next.value; at < bytes.length; line++) {
      const end = bytes.indexOf(10, at) + 1 || bytes.length;
      // The parser counts no lines, so it is given one at a time.
      parser.write(bytes.subarray(at, end));
      const record = parser.read() as Cell;
      if (!isFields(record) || '_kind' in record || !accepts(record))
        return { ...input, lines: () => from({ bytes: bytes.subarray(at), line }) };
      yield { record, where: `${input.name}:${line}` };
      at = end;
    }
  }
  return { ...input, lines: from };
}

/** JSON.stringify would write -0 as 0, and NaN and the infinities as null. */
function isPlain(value: unknown): boolean {
  if (typeof value === 'number') return Number.isFinite(value) && !Object.is(value, -0);
  return typeof value !== 'object' || value === null || Array.prototype.every.call(value, isPlain);
}

/** For computed rows. The bytes are those of the general writer, which takes any batch that the package would change. */
export async function* writeNestedRecords(items: Items): AsyncGenerator<Buffer | string> {
  const { stringify } = await import('../../../vendor/ndjson.js');
  for await (const rows of onlyRows(items)) {
    // An object would put names that are numbers first, and lose __proto__.
    if (!rows.columns.every(({ name, values }) => !/^(\d+|__proto__)$/.test(name) && isPlain(values))) {
      yield* writeNdjson([rows]);
      continue;
    }
    const lines = stringify();
    let text = '';
    for (let row = 0; row < rows.length; row++) {
      const record: Fields = {};
      for (const { name, values } of rows.columns) record[name] = (values as ArrayLike<Cell>)[row];
      lines.write(record);
      text += lines.read();
    }
    yield text;
  }
}
