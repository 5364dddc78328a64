/** A database as a LIGO_LW document. The file is only read: no lock, no journal. */
import { columnHeader, storedName, tableHeader } from '../../tables/document.js';
import { rowsFromColumns } from '../../tables/rows.js';
import { schemaOf } from '../../tables/schema.js';
import type { Input, Item } from '../stream.js';
import { type Connection, batchesOf, connect, quoteName } from './connection.js';
import { storedColumns, storedNames, typeOfDeclared } from './layout.js';
import { readablePath } from './workspace.js';

function typeOfValues(connection: Connection, table: string, column: string): string {
  const sql = `SELECT DISTINCT typeof(${quoteName(column)}) FROM ${quoteName(table)}`;
  const kinds = connection
    .run(sql)
    .flat()
    .filter((kind) => kind !== 'null');
  if (kinds.length === 0) return 'lstring';
  if (kinds.every((kind) => kind === 'integer')) return 'int_8s';
  if (kinds.every((kind) => kind === 'integer' || kind === 'real')) return 'real_8';
  return kinds.every((kind) => kind === 'blob') ? 'blob' : 'lstring';
}

function* tableItems(connection: Connection, table: string, file: string): Generator<Item> {
  const columns = storedColumns(connection, table).map(({ name, declared }) => {
    const Type = typeOfDeclared(table, name, declared) ?? typeOfValues(connection, table, name);
    const Name = schemaOf(table)?.columns.get(name)?.fullName ?? storedName(name, table);
    return { ...columnHeader({ Name, Type }), name };
  });
  yield { ...tableHeader({ Name: `${table}:table` }, columns), name: table };
  const names = columns.map(({ name }) => quoteName(name)).join(', ');
  let count = 0;
  // Without NOT INDEXED, an index that covers every column could give another order.
  for (const statement of connection.statements(`SELECT ${names} FROM ${quoteName(table)} NOT INDEXED`)) {
    for (const cells of batchesOf(connection, statement)) {
      const values = columns.map(({ name, type }, index) => ({
        name,
        type,
        values:
          type === 'boolean' ? cells[index].map((cell) => (cell !== null ? cell !== 0 : null)) : cells[index],
      }));
      const first = count + 1;
      count += cells[0].length;
      if (count > 0)
        yield { ...rowsFromColumns(values, table), place: (row) => `${file}: ${table} row ${first + row}` };
    }
  }
}

/** Views are read only when they are asked for by name. */
export async function* readSqlite(input: Input): AsyncGenerator<Item> {
  const connection = connect(await readablePath(input), 'read', input.name);
  try {
    const { tables } = input.options;
    const names = [...storedNames(connection, 'table'), ...(tables ? storedNames(connection, 'view') : [])];
    yield { kind: 'open', tag: 'LIGO_LW', attributes: {} };
    for (const name of names) {
      if (tables?.includes(name) ?? true) yield* tableItems(connection, name, input.name);
      // A bare header lets the caller say what there is.
      else if (!names.some((other) => tables!.includes(other)))
        yield { ...tableHeader({ Name: name }, []), name };
    }
    yield { kind: 'close', tag: 'LIGO_LW' };
  } finally {
    connection.close();
  }
}
