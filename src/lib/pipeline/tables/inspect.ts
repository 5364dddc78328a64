/** What a document holds, and what is wrong with it. */
import { Failure } from '../../errors.js';
import { checkCells } from '../../formats/emit.js';
import type { Document } from '../../formats/ligolw/merge.js';
import { tableNameOf } from '../../formats/stream.js';
import { type Fields, cellToText } from '../../tables/cell.js';
import { type TableHeader, bareName } from '../../tables/document.js';
import { findColumn, suggest } from '../../tables/fields.js';
import { type Id, IdMap, NAMED_IN_ROW, idNumber, idTableOf } from '../../tables/ids.js';
import { type Column, type Rows, cellAt, cellsOf } from '../../tables/rows.js';
import { schemaOf } from '../../tables/schema.js';
import { leafValue } from './choose.js';

/** A record for each table, array, param and time. */
export async function listContents({ name: file, items }: Document): Promise<Fields[]> {
  const records: Fields[] = [];
  const tables = new Map<string | undefined, Fields & { rows: number }>();
  const add = (element: string, name: string | undefined, more: Fields): Fields => {
    records.push({ file, element, name: name ?? null, ...more });
    return records.at(-1)!;
  };
  for await (const item of items) {
    if (item.kind === 'table' || item.kind === 'rows') {
      const name = tableNameOf(item);
      if (item.kind === 'table' || !tables.has(name)) {
        const names = item.columns.map((column) => column.name);
        const record = add('table', name, { rows: 0, columns: names.length, column_names: names.join() });
        tables.set(name, record as { rows: number });
      }
      if (item.kind === 'rows') tables.get(name)!.rows += item.length;
    } else if (item.kind === 'array') {
      const shape = item.dimensions.map(({ length }) => length).join('x');
      add('array', bareName(item.attributes.Name, 'array'), { type: item.attributes.Type, shape });
    } else if (item.kind === 'leaf') {
      add(item.tag.toLowerCase(), bareName(item.attributes.Name, 'param'), {
        type: item.attributes.Type,
        value: leafValue(item),
      });
    }
  }
  return records;
}

interface Fault extends Fields {
  table: string | null;
  column: string;
  fault: string;
  count: number;
  /** About the first of them. */
  message: string;
}

/** How a standard table's declaration departs from its schema, in either style. */
export function schemaFaults({ name: table, columns }: TableHeader): Fault[] {
  const schema = schemaOf(table);
  if (!schema) return [];
  return columns.flatMap(({ name: column, type, attributes }): Fault[] => {
    const fault = (kind: string, message: string): Fault[] => [
      { table, column, fault: kind, count: 1, message },
    ];
    const standard = schema.columns.get(column);
    if (!standard) {
      const advice = suggest(column, [...schema.columns.keys()]);
      return fault('unknown_column', `${table} has no standard column ${column}; ${advice}`);
    }
    if (type.startsWith('ilwd:char') && idTableOf(table, column) !== undefined) return [];
    if (type !== standard.type)
      return fault('wrong_type', `${column} of ${table} is ${type}, not ${standard.type}`);
    const isUnmarked = standard.references !== undefined && attributes.Name !== standard.fullName;
    return isUnmarked
      ? fault('wrong_name', `${attributes.Name} of ${table} should be ${standard.fullName}`)
      : [];
  });
}

/** A record for each kind of fault in each column. */
export async function checkDocument({ name: file, items }: Document): Promise<Fields[]> {
  const faults = new Map<string, Fault>();
  const ids = new Map<string, IdMap>();
  // References whose rows have not come yet, with how often each is made.
  const pending = new Map<string, Map<Id, number>>();
  let header: TableHeader | undefined;

  function report(
    table: string | undefined,
    column: string,
    fault: string,
    message: string,
    count = 1,
  ): void {
    const key = JSON.stringify([table, column, fault]);
    if (!faults.has(key)) faults.set(key, { table: table ?? null, column, fault, count: 0, message });
    faults.get(key)!.count += count;
  }

  function checkOwnIds(table: string, column: Column): void {
    const seen = ids.get(table) ?? new IdMap();
    ids.set(table, seen);
    for (const cell of cellsOf(column)) {
      const id = cell === null ? null : idNumber(cell);
      if (id === null) report(table, column.name, 'null_id', 'a row has no ID');
      else if (seen.get(id) === undefined) seen.set(id, Number(id));
      else if (table !== 'time_slide')
        report(table, column.name, 'repeated_id', `several rows have the ID ${id}`);
    }
  }

  function noteReferences(rows: Rows, column: Column, owner: string): void {
    const named = owner === NAMED_IN_ROW ? findColumn(rows, 'table_name') : undefined;
    cellsOf(column).forEach((cell, row) => {
      const target = named ? cellToText(cellAt(named, row)) : owner;
      if (cell === null || ids.get(target)?.get(idNumber(cell)) !== undefined) return;
      const key = JSON.stringify([rows.table, column.name, target]);
      const waiting = pending.get(key) ?? new Map<Id, number>();
      pending.set(key, waiting.set(idNumber(cell), (waiting.get(idNumber(cell)) ?? 0) + 1));
    });
  }

  function checkColumn(rows: Rows, column: Column): void {
    const declared =
      header?.name === rows.table ? header?.columns.find(({ name }) => name === column.name) : undefined;
    const owner = idTableOf(rows.table, column.name, declared);
    const standard = owner === undefined ? schemaOf(rows.table)?.columns.get(column.name)?.type : undefined;
    const type = column.type ?? declared?.type ?? standard;
    checkCells(rows, [{ column, type }]);
    if (owner === undefined || type === 'ilwd:char_u' || type === 'blob') return;
    if (column.name === schemaOf(rows.table)?.id) checkOwnIds(owner, column);
    else noteReferences(rows, column, owner);
  }

  for await (const item of items) {
    if (item.kind === 'table') {
      for (const { column, fault, message } of schemaFaults((header = item)))
        report(item.name, column, fault, message);
    }
    for (const column of item.kind === 'rows' ? item.columns : []) {
      try {
        checkColumn(item as Rows, column);
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        report((item as Rows).table, column.name, 'bad_value', `${error.where ?? file}: ${error.message}`);
      }
    }
  }
  for (const [key, waiting] of pending) {
    const [table, column, target] = JSON.parse(key) as string[];
    for (const [id, count] of waiting) {
      if (ids.get(target)?.get(id) === undefined)
        report(table, column, 'dangling_reference', `no row of ${target} has the ID ${id}`, count);
    }
  }
  return [...faults.values()].map((fault) => ({ file, ...fault }));
}
