/** SQL orders text by its letters, so that 9.7 is above 10. Columns that a query puts in order are loaded as numbers. */
import { quote } from '../../errors.js';
import { warn } from '../../log.js';
import { resolveAlias } from '../../quantities/names.js';
import { type Cell, cellToNumber, parseNumber } from '../../tables/cell.js';
import { atRow, notANumber } from '../../tables/fields.js';
import { type Column, type Rows, cellsOf } from '../../tables/rows.js';
import { schemaOf } from '../../tables/schema.js';
import {
  COMMA_NUMBER,
  QUALIFIED_NUMBER,
  isPlaceholder,
  isZeroPadded,
  isLabelColumnName,
} from '../../tables/spelling.js';
import type { Item, Items } from '../stream.js';

/** Whether the query has this column beside <, > or BETWEEN, in min or max, or after ORDER BY. */
function isOrderedIn(sql: string, name: string): boolean {
  const escaped = name.replace(/[^\w\s]/g, '\\$&');
  const column = String.raw`(?<![\w'])(?:\w+\.)?["\x60[]?${escaped}["\x60\]]?(?![\w'])`;
  const uses = [
    String.raw`${column}\s*(?:<(?!>)|>|(?:not\s+)?between\b)`,
    String.raw`(?:<|(?<!<)>)=?\s*${column}`,
    String.raw`\b(?:min|max)\s*\(\s*${column}`,
    String.raw`\border\s+by\s+(?:[^()]*,\s*)?${column}`,
  ];
  return new RegExp(uses.join('|'), 'i').test(sql);
}

const isWord = (cell: Cell): boolean =>
  typeof cell === 'string' &&
  cellToNumber(cell) === undefined &&
  !COMMA_NUMBER.test(cell) &&
  !QUALIFIED_NUMBER.test(cell);

/** Undefined while the column has shown no value. */
function holdsNumbers(name: string, cells: readonly Cell[]): boolean | undefined {
  const values = cells.filter((cell) => !isPlaceholder(cell));
  if (values.length === 0) return undefined;
  const words = values.filter(isWord);
  if (words.length === values.length) return false;
  if (resolveAlias(name)) return true;
  const texts = values.filter((cell) => typeof cell === 'string');
  if (words.length === 0 && !(isLabelColumnName(name) && texts.length > 0) && !texts.some(isZeroPadded))
    return true;
  const example = quote((words[0] ?? texts[0]) as string);
  warn(
    `${name} contains text such as ${example}, so SQL orders it alphabetically; for numbers write CAST(${name} AS REAL)`,
  );
  return false;
}

export async function* withOrderedNumbers(items: Items, sql: string): AsyncGenerator<Item> {
  const decided = new Map<string, boolean | undefined>();

  function asNumbers(rows: Rows, column: Column): Column {
    const { name, type } = column;
    const key = `${rows.table}\n${name}`;
    if ((type ?? 'lstring') !== 'lstring' || ArrayBuffer.isView(column.values)) return column;
    if (decided.get(key) === false || schemaOf(rows.table)?.columns.has(name) || !isOrderedIn(sql, name))
      return column;
    const cells = cellsOf(column);
    decided.set(key, decided.get(key) ?? holdsNumbers(name, cells));
    if (!decided.get(key)) return column;
    const values = cells.map((cell, row) => {
      if (typeof cell !== 'string' || isPlaceholder(cell)) return cell;
      const number = parseNumber(cell.trim());
      if (number !== undefined) return number;
      if (!resolveAlias(name) && isWord(cell)) return cell;
      throw atRow(notANumber(cell, column), rows, row);
    });
    return { name, values };
  }

  for await (const item of items) {
    if (item.kind === 'rows')
      yield { ...item, columns: item.columns.map((column) => asNumbers(item, column)) };
    else if (item.kind !== 'table') yield item;
    else {
      // A header would fix the type as text before any row is seen.
      const isOpen = item.columns.some(
        ({ name, type }) =>
          type === 'lstring' && !schemaOf(item.name)?.columns.has(name) && isOrderedIn(sql, name),
      );
      const untyped = item.columns.map(({ name, type }) => ({
        name,
        values: [],
        type: type === 'lstring' ? undefined : type,
      }));
      yield isOpen ? { kind: 'rows', table: item.name, length: 0, columns: untyped } : item;
    }
  }
}
