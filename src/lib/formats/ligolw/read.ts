/** A LIGO_LW document as items. Rows stream; an Array is read whole. */
import { Failure, locate, quote } from '../../errors.js';
import { checkLimit } from '../../limits.js';
import {
  type Attributes,
  type ColumnHeader,
  type Dimension,
  type DocumentArray,
  bareName,
  columnHeader,
  tableHeader,
} from '../../tables/document.js';
import type { Origin, Rows } from '../../tables/rows.js';
import type { Input, Item } from '../stream.js';
import { scannedNumbers } from '../token-kernel.js';
import { type TokenBlock, type TokenColumn, checkColumnNames, tokenRows } from '../token-rows.js';
import { createArrayReader, isEncoded } from './arrays.js';
import { cellDecoder } from './cells.js';
import { type XmlEvent, xmlEvents } from './markup.js';
import { createTokenizer, retokenize, textOfRows } from './tokenizer.js';

type Start = Extract<XmlEvent, { kind: 'start' }>;

/** What one open element does with its content. */
interface Element {
  child?(start: Start): Element | undefined;
  text?(text: string): void;
  stream?(bytes: Buffer): void;
  end?(): void;
}

interface Reading {
  input: Input;
  emit(item: Item): void;
}

const SKIPPED: Element = { child: () => SKIPPED, text: () => undefined, stream: () => undefined };

function textElement(finish: (text: string) => void): Element {
  let all = '';
  return {
    text: (text) => checkLimit('LINE', (all += text).length),
    end: () => finish(all.trim()),
  };
}

function delimiterOf({ Type = 'Local', Delimiter = ',' }: Attributes): string {
  if (Type !== 'Local')
    throw new Failure('the Stream is Remote, and remote data are not downloaded; make a Local copy');
  const delimiter = Delimiter.trim() || Delimiter.slice(0, 1);
  if (/^[\t\n -~]$/.test(delimiter)) return delimiter === '\n' ? ' ' : delimiter;
  throw new Failure(`the Delimiter ${quote(Delimiter)} is not one plain character`);
}

interface TableStream {
  file: string;
  table: string;
  layout: readonly TokenColumn[];
  delimiter: number;
}

function rowsOfBlock({ file, table, layout }: TableStream, block: TokenBlock): Rows {
  return { ...tokenRows(file, block, layout, true), table };
}

/** Apart from the reader, so that the closure keeps no text alive. */
function rereader(stream: TableStream, line: number, rowCount: number): Origin['reread'] {
  return (bytes) => {
    const { delimiter, layout } = stream;
    const bounds = retokenize(bytes, delimiter, rowCount * layout.length);
    return rowsOfBlock(stream, { bytes, bounds, line, rowCount, delimiter, shortNumbers: scannedNumbers });
  };
}

function tableElement({ attributes, line }: Start, { input, emit }: Reading): Element {
  const table = bareName(attributes.Name, 'table');
  const isWanted = input.options.tables?.some((name) => name === table || name === bareName(table)) ?? true;
  const columns: ColumnHeader[] = [];
  let comment: string | undefined;
  let hasStream = false;

  function emitHeader(): void {
    checkColumnNames(
      columns.map(({ name }) => name),
      () => `${input.name}:${line}`,
    );
    emit(tableHeader(attributes, columns, comment));
  }

  function streamElement(start: Start): Element {
    hasStream = true;
    emitHeader();
    if (!isWanted) return SKIPPED;
    if (isEncoded(start.attributes)) throw new Failure("a Table's Stream must be text");
    if (columns.length === 0) return {};
    const delimiter = delimiterOf(start.attributes);
    const layout = columns.map(({ name, type }) => ({ name, type, decode: cellDecoder(type, delimiter) }));
    const tokenizer = createTokenizer(delimiter.charCodeAt(0), columns.length, input.name, start.line);
    const stream = { file: input.name, table, layout, delimiter: delimiter.charCodeAt(0) };
    function emitRows(block?: TokenBlock): void {
      if (!block) return;
      const rows = rowsOfBlock(stream, block);
      const reread = rereader(stream, block.line, block.rowCount);
      emit({ ...rows, origin: { text: textOfRows(block, layout.length), columns: rows.columns, reread } });
    }
    return { stream: (bytes) => emitRows(tokenizer.push(bytes)), end: () => emitRows(tokenizer.end()) };
  }

  return {
    child(start) {
      if (start.tag === 'Comment')
        return textElement((text) => (comment = comment === undefined ? text : `${comment}\n${text}`));
      if (hasStream) return undefined;
      if (start.tag === 'Stream') return streamElement(start);
      if (start.tag !== 'Column') return undefined;
      checkLimit('COLUMNS', columns.push(columnHeader(start.attributes, table)));
      return {};
    },
    end: () => (hasStream ? undefined : emitHeader()),
  };
}

function arrayElement({ attributes }: Start, { input, emit }: Reading): Element {
  const dimensions: Dimension[] = [];
  let content: Pick<DocumentArray, 'values' | 'encoding'> | undefined;
  let comment: string | undefined;
  return {
    child(start) {
      if (start.tag === 'Comment') return textElement((text) => (comment = text));
      if (content) return undefined;
      if (start.tag === 'Dim') {
        return textElement((text) => {
          if (!/^\d+$/.test(text)) throw new Failure(`a Dim must be a whole number, not ${quote(text)}`);
          checkLimit('DEPTH', dimensions.push({ length: Number(text), attributes: start.attributes }));
        });
      }
      if (start.tag !== 'Stream') return undefined;
      const stream = { ...start, delimiter: delimiterOf(start.attributes), file: input.name };
      const reader = createArrayReader({ attributes, dimensions }, stream);
      const encoding = isEncoded(start.attributes) ? 'base64' : undefined;
      return { stream: reader.push, end: () => void (content = { values: reader.end(), encoding }) };
    },
    end: () => emit({ kind: 'array', attributes, dimensions, comment, values: [], ...content }),
  };
}

function elementFor(start: Start, reading: Reading): Element | undefined {
  const { tag, attributes } = start;
  const { tables } = reading.input.options;
  switch (tag) {
    case 'Table':
      return tableElement(start, reading);
    case 'Array':
      return tables ? SKIPPED : arrayElement(start, reading);
    case 'Param':
    case 'Time':
    case 'Comment':
      return textElement((text) => reading.emit({ kind: 'leaf', tag, attributes, text }));
    case 'Column':
    case 'Dim':
    case 'Stream':
      return undefined;
    default:
      reading.emit({ kind: 'open', tag, attributes });
      return {
        child: (inner) => elementFor(inner, reading),
        end: () => reading.emit({ kind: 'close', tag }),
      };
  }
}

export async function* readLigolw(input: Input): AsyncGenerator<Item> {
  const ready: Item[] = [];
  const reading: Reading = { input, emit: (item) => void ready.push(item) };
  const open: { tag: string; element: Element }[] = [
    { tag: '', element: { child: (start) => elementFor(start, reading) } },
  ];

  function handle(event: XmlEvent): void {
    const { tag, element } = open.at(-1)!;
    if (event.kind === 'start') {
      const child = element.child?.(event);
      if (!child) throw new Failure(`a ${event.tag} is not allowed here in a ${tag}`);
      open.push({ tag: event.tag, element: child });
    } else if (event.kind === 'end') open.pop()!.element.end?.();
    else if (event.kind === 'stream' && element.stream) element.stream(event.bytes);
    else if (event.kind === 'text' && element.text) element.text(event.text);
    else {
      const stray = (event.kind === 'text' ? event.text : event.bytes.toString()).trim();
      if (stray !== '') throw new Failure(`the text ${quote(stray)} is not allowed here in a ${tag}`);
    }
  }

  for await (const events of xmlEvents(input.text(), input.name)) {
    for (const event of events) {
      try {
        handle(event);
      } catch (error) {
        throw locate(error, `${input.name}:${event.line}`);
      }
    }
    yield* ready.splice(0);
  }
}
