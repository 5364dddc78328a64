/** What an INSERT's parameters are given, row after row: noted on one thread, and carried out on another. */
import { ByteWriter } from '../../io/byte-writer.js';
import type { Connection } from './connection.js';

export interface Bindings {
  readonly rowCount: number;
  /** Eight times a parameter's position, plus an action. A parameter keeps its value until it is given another. */
  readonly codes: Int32Array<ArrayBuffer>;
  /** For each code, its number, or how many of `bytes` it takes. */
  readonly numbers: Float64Array<ArrayBuffer>;
  readonly bytes: Uint8Array;
}

export const [END_OF_ROW, NULL, INT, DOUBLE, BIG_INT, TEXT, BLOB] = [0, 1, 2, 3, 4, 5, 6];

/** Tells SQLite that the bytes outlive the statement, and need no copy. */
const STATIC = 0;

export class BindingRecorder {
  readonly codes: Int32Array<ArrayBuffer>;
  readonly numbers: Float64Array<ArrayBuffer>;
  readonly out = new ByteWriter();
  private count = 0;

  /** Just `size` actions must be noted. */
  constructor(size: number) {
    this.codes = new Int32Array(size);
    this.numbers = new Float64Array(size);
  }

  note(action: number, position = 0, value = 0): void {
    this.codes[this.count] = 8 * position + action;
    this.numbers[this.count++] = value;
  }

  noteBytes(action: number, position: number, bytes: Uint8Array, start = 0, end = bytes.length): void {
    this.out.copy(bytes, start, end);
    this.note(action, position, end - start);
  }

  noteInteger(position: number, value: bigint): void {
    this.noteBytes(BIG_INT, position, new Uint8Array(BigInt64Array.of(value).buffer));
  }
}

/** Where an insertion has got to. Rows before `row` are passed over. */
export interface Cursor {
  row: number;
}

/** Runs the statement for each row. It stops, and gives false, at a null for one of the `required` positions. */
export function insertRows(
  connection: Connection,
  statement: number,
  { codes, numbers, bytes }: Bindings,
  required: readonly number[],
  cursor: Cursor,
): boolean {
  const { call } = connection;
  const address = connection.stage(bytes);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let index = 0, row = 0, at = 0; index < codes.length; index++) {
    const action = codes[index] & 7;
    const position = codes[index] >> 3;
    const value = numbers[index];
    if (action === DOUBLE) call._sqlite3_bind_double(statement, position, value);
    else if (action === INT) call._sqlite3_bind_int(statement, position, value | 0);
    else if (action === NULL) {
      if (required.includes(position)) return false;
      call._sqlite3_bind_null(statement, position);
    } else if (action !== END_OF_ROW) {
      if (action === BIG_INT) call._sqlite3_bind_int64(statement, position, view.getBigInt64(at, true));
      else if (action === TEXT)
        connection.check(call._sqlite3_bind_text(statement, position, address + at, value | 0, STATIC));
      else connection.check(call._sqlite3_bind_blob(statement, position, address + at, value | 0, STATIC));
      at += value | 0;
    } else if (row++ === cursor.row) {
      connection.step(statement);
      call._sqlite3_reset(statement);
      cursor.row++;
    }
  }
  return true;
}
