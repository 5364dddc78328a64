/** SQLite's C functions, called directly: the package's own layer makes an object of every row and value. */
import { randomFillSync } from 'node:crypto';
import { resolve } from 'node:path';
import { instantiateSqlite, wasmBinary } from '../../../vendor/sqlite.js';
import { Failure } from '../../errors.js';
import { compileLargeModule } from '../../io/large-wasm.js';
import { explainSystemError } from '../../io/system-error.js';
import { type Cell, integerCell } from '../../tables/cell.js';
import { confineTo } from './files.js';

type Plain =
  | `open_v2`
  | `close_v2`
  | `errmsg`
  | `prepare_v2`
  | `step`
  | `reset`
  | `finalize`
  | `bind_${'null' | 'int' | 'double' | 'text' | 'blob'}`
  | `column_${'count' | 'name' | 'type' | 'double' | 'blob' | 'bytes'}`;

export type Functions = Record<`_sqlite3_${Plain}` | '_malloc' | '_free', (...values: number[]) => number> & {
  _sqlite3_bind_int64(statement: number, position: number, value: bigint): number;
  _sqlite3_column_int64(statement: number, column: number): bigint;
};

const [OK, NO_MEMORY, READ_ONLY, CORRUPT, CANNOT_OPEN, CONSTRAINT, NOT_A_DATABASE] = [
  0, 7, 8, 11, 14, 19, 26,
];
const [ROW, DONE] = [100, 101];
const [INTEGER, FLOAT, TEXT, NULL] = [1, 2, 3, 5];
const [OPEN_TO_READ, OPEN_OR_CREATE] = [1, 6];

export class RepeatedKey extends Failure {}
export class BadSyntax extends Failure {}
export class MissingTable extends Failure {}

/** Statements are addresses in the library's memory. */
export interface Connection {
  readonly call: Functions;
  /** Copies bytes into the library's memory, where they stay until the next call. */
  stage(bytes: Uint8Array): number;
  /** Each statement of the text in turn, finalised when the loop moves on. */
  statements(sql: string): Generator<number>;
  /** One statement, for the caller to finalise. */
  prepare(sql: string): number;
  /** False when there are no more rows. */
  step(statement: number): boolean;
  /** Throws the failure that a result code stands for. */
  check(code: number): void;
  /** Fails if the rows read so far may be from two states of the file. `step` does so after the last row. */
  checkUnchanged(): void;
  columnNames(statement: number): string[];
  /** Blobs are base64 text. */
  cell(statement: number, column: number): Cell;
  /** Runs every statement; for small results. */
  run(sql: string): Cell[][];
  close(): void;
}

export const quoteName = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** The one place that reads SQLite's messages: its codes do not tell these faults apart. */
function explain(code: number, text: string, name: string | undefined): Failure {
  if (code === CONSTRAINT) return new (text.includes('UNIQUE') ? RepeatedKey : Failure)(text);
  if (code === CORRUPT || code === NOT_A_DATABASE)
    return new Failure(`the database is damaged (${text}); download or regenerate it`, name);
  if (code === NO_MEMORY) return new Failure('SQLite ran out of its 2 GB of memory; split the job', name);
  if (code === READ_ONLY || code === CANNOT_OPEN)
    return new Failure(
      'the SQL query is read-only and can access only its input; use SELECT, or temporary tables and views',
    );
  if (/syntax error|incomplete input|unrecognized token/.test(text))
    return new BadSyntax(`SQLite: ${text}`, name);
  return new (text.startsWith('no such table') ? MissingTable : Failure)(`SQLite: ${text}`, name);
}

/** The package compiles its binary for each connection, and V8 then uses the code of this one. */
let sharedModule: WebAssembly.Module | undefined;

/** `name` is for messages. To write, the file must be a draft: it is whole only after COMMIT. */
export function connect(path: string, mode: 'read' | 'write', name?: string): Connection {
  const file = resolve(path);
  const confinement = confineTo(file, mode, name);
  sharedModule ??= compileLargeModule(wasmBinary);
  const { call, memory } = instantiateSqlite<Functions>({
    'node:fs': confinement.fs,
    'node:path': { resolve },
    'node:crypto': { randomFillSync },
  });
  let view = Buffer.from(memory.buffer);
  // Growing the memory empties the old view.
  const heap = (): Buffer => (view.length > 0 ? view : (view = Buffer.from(memory.buffer)));
  const textAt = (address: number): string => heap().toString('utf8', address, heap().indexOf(0, address));
  const allocate = (bytes: number): number => {
    const address = call._malloc(bytes);
    if (address === 0) throw explain(NO_MEMORY, '', name);
    return address;
  };
  const results = allocate(8);
  let staging = { address: 0, bytes: -1 };
  let database = 0;

  function check(code: number): void {
    if (code === OK) return;
    confinement.checkUnchanged();
    const { systemError } = confinement;
    if (systemError) throw name === undefined ? systemError : explainSystemError(systemError, name);
    throw explain(code, textAt(call._sqlite3_errmsg(database)), name);
  }

  function stage(bytes: Uint8Array): number {
    if (bytes.length > staging.bytes) {
      call._free(staging.address);
      staging = { address: allocate(bytes.length + 8), bytes: bytes.length };
    }
    heap().set(bytes, staging.address);
    return staging.address;
  }

  /** The first statement (0 if there is only a comment), and the text after it. */
  function compile(sql: string): [number, string] {
    check(call._sqlite3_prepare_v2(database, stage(Buffer.from(`${sql}\0`)), -1, results, results + 4));
    return [heap().readInt32LE(results), textAt(heap().readInt32LE(results + 4))];
  }

  const connection: Connection = {
    call,
    stage,
    check,
    checkUnchanged: () => confinement.checkUnchanged(),
    prepare: (sql) => compile(sql)[0],
    *statements(sql) {
      for (let statement: number; sql !== '';) {
        [statement, sql] = compile(sql);
        try {
          if (statement !== 0) yield statement;
        } finally {
          call._sqlite3_finalize(statement);
        }
      }
    },
    step(statement) {
      const code = call._sqlite3_step(statement);
      if (code === DONE) confinement.checkUnchanged();
      else if (code !== ROW) check(code);
      return code === ROW;
    },
    columnNames: (statement) =>
      Array.from({ length: call._sqlite3_column_count(statement) }, (_, column) =>
        textAt(call._sqlite3_column_name(statement, column)),
      ),
    cell(statement, column) {
      const type = call._sqlite3_column_type(statement, column);
      if (type === NULL) return null;
      if (type === FLOAT || type === INTEGER) {
        const value = call._sqlite3_column_double(statement, column);
        if (type === FLOAT || Number.isSafeInteger(value)) return value;
        return integerCell(call._sqlite3_column_int64(statement, column));
      }
      const start = call._sqlite3_column_blob(statement, column);
      const end = start + call._sqlite3_column_bytes(statement, column);
      return heap().toString(type === TEXT ? 'utf8' : 'base64', start, end);
    },
    run(sql) {
      const rows: Cell[][] = [];
      for (const statement of connection.statements(sql)) {
        const names = connection.columnNames(statement);
        while (connection.step(statement)) rows.push(names.map((_, at) => connection.cell(statement, at)));
      }
      return rows;
    },
    close: () => void call._sqlite3_close_v2(database),
  };

  const flags = mode === 'read' ? OPEN_TO_READ : OPEN_OR_CREATE;
  const code = call._sqlite3_open_v2(stage(Buffer.from(`${file}\0`)), results, flags, 0);
  database = heap().readInt32LE(results);
  check(code);
  connection.run('PRAGMA trusted_schema = OFF; PRAGMA cell_size_check = ON; PRAGMA cache_size = -4000');
  // The journal in memory lets one failed row be undone; the file's safety comes from its being a draft.
  if (mode === 'write')
    connection.run('PRAGMA page_size = 16384; PRAGMA journal_mode = MEMORY; PRAGMA foreign_keys = OFF');
  return connection;
}

const BATCH_CELLS = 1 << 17;

/** A statement's rows, some at a time, as the cells of each column. There is always at least one batch. */
export function* batchesOf(connection: Connection, statement: number): Generator<Cell[][]> {
  const names = connection.columnNames(statement);
  let columns = names.map((): Cell[] => []);
  let count = 0;
  const batchRows = Math.ceil(BATCH_CELLS / Math.max(16, names.length));
  while (connection.step(statement)) {
    if (count > 0 && count % batchRows === 0) {
      connection.checkUnchanged();
      yield columns;
      columns = names.map(() => []);
    }
    for (let column = 0; column < columns.length; column++)
      columns[column].push(connection.cell(statement, column));
    count++;
  }
  yield columns;
}
