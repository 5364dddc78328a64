/** The two styles of LIGO_LW: today's, with integer IDs, and the old one, with IDs like `process:process_id:0`. */
import { Failure, messageOf } from '../../errors.js';
import { type Cell, cellToText } from '../../tables/cell.js';
import { type ColumnHeader, type Leaf, type TableHeader, bareName, prefixOf } from '../../tables/document.js';
import { atRow } from '../../tables/fields.js';
import { idNumber, idTableOf, isOldId, ownerByRow, tablesWithId } from '../../tables/ids.js';
import { type Column, type Rows, cellsOf, firstValueOf } from '../../tables/rows.js';
import { schemaOf } from '../../tables/schema.js';
import { typeInfo } from '../../tables/types.js';
import type { Item, Items } from '../stream.js';

interface Style {
  header(header: TableHeader): TableHeader;
  column(rows: Rows, column: Column, declared: ColumnHeader | undefined): Column;
  param(leaf: Leaf): Leaf;
}

function redeclared(column: ColumnHeader, Name: string | undefined, Type: string): ColumnHeader {
  return { ...column, type: Type, attributes: { ...column.attributes, Name, Type } };
}

/** The Python readers take a standard column only under the very type that they list. */
function typeToday(given: string, standard = given): string {
  if (given === 'ilwd:char_u') return 'blob';
  if (given === 'ilwd:char') return standard === 'lstring' ? standard : 'int_8s';
  const [from, to] = [given, standard].map((type) => typeInfo(type).family);
  return to !== 'blob' && (from === to || (from === 'integer' && to === 'real')) ? standard : given;
}

function holdsOldIds(rows: Rows, column: Column): boolean {
  if (column.type !== undefined && column.type !== 'lstring') return false;
  return idTableOf(rows.table, column.name) !== undefined && isOldId(firstValueOf(column));
}

const TODAY: Style = {
  header(header) {
    const schema = schemaOf(header.name);
    const hasOldNames = header.columns.every((column) => prefixOf(column) === header.name);
    const columns = header.columns.map((column) => {
      const standard = schema?.columns.get(column.name);
      const owner = idTableOf(header.name, column.name, column);
      const plain = hasOldNames ? column.name : column.attributes.Name;
      const name = standard?.fullName ?? (owner === undefined ? plain : `${owner}:${column.name}`);
      return redeclared(column, name, typeToday(column.type, standard?.type));
    });
    const attributes = schema ? { ...header.attributes, Name: `${header.name}:table` } : header.attributes;
    return { ...header, attributes, columns };
  },
  column(rows, column, declared) {
    const type = column.type ?? declared?.type;
    if (type === 'ilwd:char_u') return { ...column, type: 'blob' };
    if (type !== 'ilwd:char' && !holdsOldIds(rows, column)) return column;
    if (typeToday('ilwd:char', schemaOf(rows.table)?.columns.get(column.name)?.type) !== 'int_8s')
      return column;
    const values = cellsOf(column).map((cell, row) => {
      try {
        return cell === null || cell === '' ? null : idNumber(cell);
      } catch (error) {
        throw atRow(new Failure(`${messageOf(error)}; keep it unchanged with --ilwdchar-compat`), rows, row);
      }
    });
    return { name: column.name, type: 'int_8s', values };
  },
  param(leaf) {
    if (leaf.attributes.Type !== 'ilwd:char') return leaf;
    const isNumbered = /(^$|:\d+$)/.test(leaf.text);
    const text = isNumbered ? leaf.text.replace(/.*:/, '') : leaf.text;
    return { ...leaf, attributes: { ...leaf.attributes, Type: isNumbered ? 'int_8s' : 'lstring' }, text };
  },
};

function oldId(table: string, cell: Cell): Cell {
  if (cell === null || isOldId(cell)) return cell;
  return `${table}:${schemaOf(table)?.id ?? 'event_id'}:${idNumber(cell)}`;
}

const isBinary = (type: string | undefined): boolean =>
  type !== undefined && typeInfo(type).family === 'blob';

const OLD: Style = {
  header(header) {
    const columns = header.columns.map((column) => {
      const isId = !isBinary(column.type) && idTableOf(header.name, column.name, column) !== undefined;
      const isOld = prefixOf(column) === header.name;
      const name =
        !isOld && (isId || schemaOf(header.name)) ? `${header.name}:${column.name}` : column.attributes.Name;
      return redeclared(column, name, isId ? 'ilwd:char' : column.type);
    });
    return { ...header, columns };
  },
  column(rows, column, declared) {
    const owner = idTableOf(rows.table, column.name, declared);
    if (owner === undefined || column.type === 'ilwd:char' || isBinary(column.type ?? declared?.type))
      return column;
    const ownerAt = ownerByRow(rows, owner);
    const values = cellsOf(column).map((cell, row) => {
      try {
        return oldId(ownerAt(row), cell);
      } catch (error) {
        throw atRow(error, rows, row);
      }
    });
    return { name: column.name, type: 'ilwd:char', values };
  },
  param(leaf) {
    const [owner] = tablesWithId(bareName(leaf.attributes.Name, 'param'));
    if (owner === undefined || leaf.attributes.Type !== 'int_8s' || leaf.text === '') return leaf;
    return {
      ...leaf,
      attributes: { ...leaf.attributes, Type: 'ilwd:char' },
      text: cellToText(oldId(owner, leaf.text)),
    };
  },
};

async function* restyled(items: Items, style: Style): AsyncGenerator<Item> {
  let table: string | undefined;
  let declared = new Map<string, ColumnHeader>();
  for await (const item of items) {
    if (item.kind === 'table') {
      table = item.name;
      declared = new Map(item.columns.map((column) => [column.name, column]));
      yield style.header(item);
    } else if (item.kind === 'rows') {
      const headerOf = ({ name }: Column): ColumnHeader | undefined =>
        item.table === table ? declared.get(name) : undefined;
      yield { ...item, columns: item.columns.map((column) => style.column(item, column, headerOf(column))) };
    } else yield item.kind === 'leaf' && item.tag === 'Param' ? style.param(item) : item;
  }
}

export const withIntegerIds = (items: Items): AsyncGenerator<Item> => restyled(items, TODAY);

/** What is in the old style already stays as it is. */
export const withIlwdCharIds = (items: Items): AsyncGenerator<Item> => restyled(items, OLD);
