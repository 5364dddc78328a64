/** The inner loop of loading a database: a batch's cells as the values of an INSERT's parameters. */
import { Failure } from '../../errors.js';
import { warn } from '../../log.js';
import type { Cell } from '../../tables/cell.js';
import type { ColumnTypes } from '../../tables/declare.js';
import { atRow } from '../../tables/fields.js';
import { type Column, type Rows, cellAt, isTokens } from '../../tables/rows.js';
import { type Tokens, plainNumber } from '../../tables/tokens.js';
import { coerceCell, typeInfo, withoutPlaceholder } from '../../tables/types.js';
import { warnIfTimeIsRounded } from '../doubles.js';
import { constantOffsets, sharesRows, shortNumbersAt } from '../token-kernel.js';
import { BLOB, type Bindings, DOUBLE, END_OF_ROW, INT, NULL, BindingRecorder, TEXT } from './bindings.js';

interface Parameter {
  position: number;
  column: Column;
  /** The type to store it as; undefined while it has held only nulls. */
  type: string | undefined;
  /** The action that takes a plain cell as it is, if there is one. */
  shortcut: number | undefined;
  tokens: Tokens | undefined;
}

function noteCell(recorder: BindingRecorder, { position, column, type }: Parameter, given: Cell): void {
  if (type === undefined || withoutPlaceholder(given, type) === null) return recorder.note(NULL, position);
  const { family } = typeInfo(type);
  const cell = coerceCell(given, family === 'gps' ? 'real_8' : type);
  if (family === 'real' || family === 'gps') {
    if (Number.isNaN(cell)) warn(`SQLite has no NaN, so those in ${column.name} become NULL`);
    warnIfTimeIsRounded(given, column.name);
    return recorder.note(DOUBLE, position, cell as number);
  }
  if (typeof cell === 'string') {
    const isBlob = family === 'blob';
    return recorder.noteBytes(isBlob ? BLOB : TEXT, position, Buffer.from(cell, isBlob ? 'base64' : 'utf8'));
  }
  const integer = BigInt(cell as number | bigint | boolean);
  if (integer >= 2n ** 63n)
    throw new Failure(`${integer} is too large for SQLite, whose integers are signed`);
  recorder.noteInteger(position, integer);
}

function shortcutFor(column: Column, type: string | undefined): number | undefined {
  if (type === undefined || (column.type ?? type) !== type) return undefined;
  const info = typeInfo(type);
  if (info.family === 'integer') return info.bytes >= 4 ? INT : undefined;
  // An undeclared number may be a time, whose rounding needs a warning.
  if (column.type === undefined) return undefined;
  return info.family === 'real' ? DOUBLE : info.family === 'text' ? TEXT : undefined;
}

function isPlainText({ bytes, quotesMeanText }: Tokens, start: number, end: number): boolean {
  if (!quotesMeanText || end - start < 2 || bytes[start] !== 34) return false;
  for (let at = start + 1; at < end - 1; at++) if (bytes[at] === 92) return false;
  return true;
}

function noteDecoded(recorder: BindingRecorder, parameter: Parameter, row: number): void {
  try {
    noteCell(recorder, parameter, cellAt(parameter.column, row));
  } catch (error) {
    if (error instanceof Failure && !error.where)
      error.message = `${parameter.column.name}: ${error.message}`;
    throw error;
  }
}

/** Whether the value is in range for every type that has this shortcut. */
function suits(shortcut: number | undefined, value: number): boolean {
  return shortcut === DOUBLE
    ? Math.abs(value) < 3e38
    : shortcut === INT && value >= 0 && (value | 0) === value;
}

function noteParameter(recorder: BindingRecorder, parameter: Parameter, row: number): void {
  const { position, tokens, shortcut } = parameter;
  if (shortcut !== undefined && tokens === undefined) {
    const cell = cellAt(parameter.column, row);
    if (typeof cell === 'number' && suits(shortcut, cell)) return recorder.note(shortcut, position, cell);
  } else if (shortcut !== undefined && tokens !== undefined) {
    const bound = tokens.rowStarts[row] + tokens.offset;
    const start = tokens.bounds[bound];
    const end = tokens.bounds[bound + 1];
    if (shortcut !== TEXT) {
      const value = plainNumber(tokens.bytes, start, end);
      if (suits(shortcut, value)) return recorder.note(shortcut, position, value);
    } else if (isPlainText(tokens, start, end))
      return recorder.noteBytes(TEXT, position, tokens.bytes, start + 1, end - 1);
  }
  noteDecoded(recorder, parameter, row);
}

/** The parameters to give for a row. */
interface Plan {
  /** Their numbers are read ahead, row after row; NaN stands for a token that needs more care. */
  ahead: readonly Parameter[];
  numbers: Float64Array;
  others: readonly Parameter[];
}

const oneByOne = (others: readonly Parameter[]): Plan => ({
  ahead: [],
  numbers: new Float64Array(0),
  others,
});

/** For the rows after the first. A search leaves most columns of a standard table at zero: those are left out. */
function planVarying(parameters: readonly Parameter[]): Plan {
  const withTokens = parameters.filter(({ tokens }) => tokens);
  // IDs, which come first and last, may have been made apart from the rest.
  const source = withTokens[withTokens.length >> 1]?.tokens;
  if (!source?.length) return oneByOne(parameters);
  const isShared = ({ tokens }: Parameter): boolean => sharesRows(tokens, source);
  const offsetOf = ({ tokens }: Parameter): number => tokens!.offset;
  const constant = constantOffsets(source, parameters.filter(isShared).map(offsetOf));
  const varying = parameters.filter((each) => !isShared(each) || !constant.has(offsetOf(each)));
  const isAhead = (each: Parameter): boolean =>
    isShared(each) && (each.shortcut === DOUBLE || each.shortcut === INT);
  const ahead = varying.filter(isAhead);
  const others = varying.filter((each) => !isAhead(each));
  return { ahead, numbers: shortNumbersAt(source, ahead.map(offsetOf)), others };
}

function noteRow(recorder: BindingRecorder, { ahead, numbers, others }: Plan, row: number): void {
  for (let index = 0, at = row * ahead.length; index < ahead.length; index++, at++) {
    const { shortcut, position } = ahead[index];
    if (suits(shortcut, numbers[at])) recorder.note(shortcut!, position, numbers[at]);
    else noteParameter(recorder, ahead[index], row);
  }
  for (let index = 0; index < others.length; index++) noteParameter(recorder, others[index], row);
  recorder.note(END_OF_ROW);
}

/** For a statement that has a parameter for each column, in their order. */
export function bindingsOf(rows: Rows, types: ColumnTypes): Bindings {
  const parameters = rows.columns.map((column, index): Parameter => {
    const type = types.get(column.name);
    const tokens = isTokens(column.values) ? column.values : undefined;
    return { position: index + 1, column, type, shortcut: shortcutFor(column, type), tokens };
  });
  const [first, later] = [oneByOne(parameters), planVarying(parameters)];
  const [firstSize, laterSize] = [first, later].map(({ ahead, others }) => ahead.length + others.length + 1);
  const recorder = new BindingRecorder(rows.length === 0 ? 0 : firstSize + (rows.length - 1) * laterSize);
  let row = 0;
  try {
    for (; row < rows.length; row++) noteRow(recorder, row === 0 ? first : later, row);
  } catch (error) {
    throw atRow(error, rows, row);
  }
  return {
    rowCount: rows.length,
    codes: recorder.codes,
    numbers: recorder.numbers,
    bytes: recorder.out.take(),
  };
}
