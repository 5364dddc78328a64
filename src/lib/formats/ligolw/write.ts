/** Items as one LIGO_LW document. */
import { Failure, quote } from '../../errors.js';
import { warn } from '../../log.js';
import { type ColumnTypes, declareColumns, declareTable, noteTypes } from '../../tables/declare.js';
import type { Attributes, DocumentArray, TableHeader } from '../../tables/document.js';
import type { Column, Rows } from '../../tables/rows.js';
import { schemaOf } from '../../tables/schema.js';
import { checkCells, emitRows } from '../emit.js';
import { type SpooledBatch, type Spool, createSpool } from '../spool.js';
import type { Item, Items } from '../stream.js';
import { UNNAMED_TABLE } from '../table-stream.js';
import { arrayAsBase64, arrayLines } from './arrays.js';
import { cellFormatter } from './cells.js';
import { escapeAttribute, escapeText } from './entities.js';
import { seriesElements } from './series.js';

type Pieces = Generator<Buffer | string>;

const PROLOG = `<?xml version='1.0' encoding='utf-8'?>
<!DOCTYPE LIGO_LW SYSTEM "http://ldas-sw.ligo.caltech.edu/doc/ligolwAPI/html/ligolw_dtd.txt">
`;

function checkedName(name: string): string {
  if (/^[\p{L}_:][\p{L}\d_:.-]*$/u.test(name)) return name;
  throw new Failure(`${quote(name)} cannot be the name of an XML element or attribute`);
}

function startTag(tag: string, attributes: Attributes, closer = '>'): string {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  return `<${checkedName(tag)}${given.map(([name, value]) => ` ${checkedName(name)}="${escapeAttribute(value!)}"`).join('')}${closer}`;
}

function textElement(indent: string, tag: string, attributes: Attributes, text: string | undefined): string {
  return text === undefined ? '' : `${indent}${startTag(tag, attributes)}${escapeText(text)}</${tag}>\n`;
}

function* arrayElement(array: DocumentArray, indent: string): Pieces {
  const inner = `${indent}\t`;
  const dims = array.dimensions.map(({ attributes, length }) =>
    textElement(inner, 'Dim', attributes, String(length)),
  );
  yield `${indent}${startTag('Array', array.attributes)}\n${textElement(inner, 'Comment', {}, array.comment)}${dims.join('')}`;
  if (array.values.length > 0 || array.dimensions.some(({ length }) => length === 0)) {
    const base64 = arrayAsBase64(array);
    const Encoding = base64 === undefined ? undefined : 'base64,LittleEndian';
    yield `${inner}${startTag('Stream', { Type: 'Local', Delimiter: ' ', Encoding })}\n`;
    yield* base64 === undefined ? arrayLines(array, `${inner}\t`) : [`${base64}\n`];
    yield `${inner}</Stream>\n`;
  }
  yield `${indent}</Array>\n`;
}

interface TableWriter {
  name: string;
  rows(rows: Rows): Pieces;
  end(): Pieces;
}

/** The header waits for the first rows, since a filter upstream may have added columns to them. */
function tableWriter(header: TableHeader, indent: string): TableWriter {
  const inner = `${indent}\t`;
  const columns = [...header.columns];
  let hasBegun = false;
  // A row's last bytes depend on whether another follows, so they are held back.
  let lastRowEnding = '';

  function opening(): string {
    hasBegun = true;
    const lines = columns.map(({ attributes }) => `${inner}${startTag('Column', attributes, '/>')}\n`);
    const stream = startTag('Stream', { Name: header.attributes.Name, Delimiter: ',', Type: 'Local' });
    const comment = textElement(inner, 'Comment', {}, header.comment);
    return `${indent}${startTag('Table', header.attributes)}\n${comment}${lines.join('')}${inner}${stream}\n`;
  }

  return {
    name: header.name,
    *rows(rows) {
      const declared = new Set(columns.map(({ name }) => name));
      const extra = rows.columns.filter(({ name }) => !declared.has(name));
      if (extra.length > 0) {
        if (hasBegun)
          throw new Failure(
            `the column ${extra[0].name} is not in the earlier rows of ${header.name}`,
            rows.place?.(0),
          );
        const types: ColumnTypes = new Map();
        noteTypes(types, { ...rows, columns: extra });
        // Later rows are yet unseen, so a whole number may be the first of many reals.
        for (const { name, type } of extra)
          if (!type && types.get(name) === 'int_8s' && !name.endsWith('_id')) types.set(name, 'real_8');
        columns.push(...declareColumns(header.name, types));
      }
      if (!hasBegun) yield opening();
      if (columns.length === 0) return;
      const byName = new Map(rows.columns.map((column) => [column.name, column]));
      const slots = columns.map(({ name, type }, index) => {
        return {
          before: index > 0 ? ',' : `${inner}\t`,
          column: byName.get(name),
          type,
          format: cellFormatter(type),
        };
      });
      for (const piece of emitRows(rows, { slots, after: ',\n', quotesText: true })) {
        if (lastRowEnding) yield ',\n';
        // A blank tail is no token, so a null in the very last cell needs its delimiter.
        lastRowEnding = piece.at(-3) === 44 || piece.at(-3) === 9 ? ',\n' : '\n';
        yield piece.subarray(0, -2);
      }
    },
    *end() {
      yield `${hasBegun ? '' : opening()}${lastRowEnding}${inner}</Stream>\n${indent}</Table>\n`;
    },
  };
}

/**
 * Rows that follow their table's header stream through. Others are spooled until the end, when their columns and
 * types are known. The contents of several documents go into one root.
 */
export async function* writeLigolw(items: Items): AsyncGenerator<Buffer | string> {
  const open: string[] = [];
  let hasRoot = false;
  let inDocument = false;
  let table: TableWriter | undefined;
  const undeclared = new Map<string, { types: ColumnTypes; batches: SpooledBatch[] }>();
  let spool: Spool | undefined;
  const indent = (): string => '\t'.repeat(open.length + 1);

  function* root(attributes: Attributes = {}): Pieces {
    if (!hasRoot) yield `${PROLOG}${startTag('LIGO_LW', attributes)}\n`;
    hasRoot = true;
  }

  function* write(item: Item): Pieces {
    if (item.kind === 'rows') {
      const name = item.table ?? UNNAMED_TABLE;
      if (name === table?.name) return yield* table.rows(item);
      if (!undeclared.has(name)) undeclared.set(name, { types: new Map(), batches: [] });
      const { types, batches } = undeclared.get(name)!;
      noteTypes(types, item);
      // Typed now, a cell that does not fit a standard column fails while its line is still known.
      const isStandard = ({ name: column }: Column): boolean => schemaOf(name)?.columns.has(column) === true;
      const slots = item.columns
        .filter(isStandard)
        .map((column) => ({ column, type: types.get(column.name) }));
      checkCells(item, slots);
      batches.push(...(spool ??= createSpool()).put(item));
      return;
    }
    if (item.kind === 'tagged') return warn(`records of _kind ${item.tag} are omitted from the XML`);
    if (table) yield* table.end();
    table = undefined;
    if (item.kind === 'open' && item.tag === 'LIGO_LW' && !inDocument && open.length === 0) {
      inDocument = true;
      // A later root with a name, such as psd, must keep it.
      if (!hasRoot || item.attributes.Name === undefined) return yield* root(item.attributes);
      inDocument = false;
    }
    yield* root();
    switch (item.kind) {
      case 'open':
        yield `${indent()}${startTag(item.tag, item.attributes)}\n`;
        open.push(item.tag);
        return;
      case 'close': {
        const tag = open.pop();
        if (tag === undefined) inDocument = false;
        else yield `${indent()}</${tag}>\n`;
        return;
      }
      case 'leaf':
        return yield textElement(indent(), item.tag, item.attributes, item.text);
      case 'array':
        return yield* arrayElement(item, indent());
      case 'table':
        table = tableWriter(item, indent());
        return;
      default: {
        const wasInDocument = inDocument;
        inDocument = true;
        for (const part of seriesElements(item)) yield* write(part);
        inDocument = wasInDocument;
      }
    }
  }

  for await (const item of items) yield* write(item);
  if (table) yield* table.end();
  if (open.length > 0) throw new Failure(`the element ${open.at(-1)} is never closed`);
  yield* root();
  for (const [name, { types, batches }] of undeclared) {
    const writer = tableWriter(declareTable(name, types), indent());
    for (const batch of batches) yield* writer.rows(spool!.get(batch));
    yield* writer.end();
  }
  spool?.close();
  yield '</LIGO_LW>\n';
}
