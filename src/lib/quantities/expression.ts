/** Expressions over the columns of rows, a batch at a time, or over a few named numbers. */
import { UsageError, quote } from '../errors.js';
import { type Cell, cellToNumber, cellToText } from '../tables/cell.js';
import { columnNamed, keepingNulls } from './derived.js';
import {
  EXACT_OPERATIONS,
  cellOfNanos,
  isDoubleMoreAccurate,
  mayNeedExactness,
  nanosOf,
  needsExactness,
} from './expression-exact.js';
import {
  COMPARISONS,
  CONSTANTS,
  type Operation,
  BOOLEAN_OPERATIONS,
  operateOnRows,
  operationNamed,
} from './expression-functions.js';
import { type SyntaxTree, parseExpression } from './expression-syntax.js';
import { findColumn, numbersOf, suggest } from '../tables/fields.js';
import { type Column, type Rows, cellAt, firstValueOf } from '../tables/rows.js';

export interface Expression {
  /** A null counts as NaN. */
  numbers(rows: Rows): Float64Array;
  /** A column or a text keeps its cells, and times and IDs their digits; a comparison gives 1 or 0. */
  column(rows: Rows, name: string): Column;
}

/** A value for each row. `cell` is there while the value still has all its digits, or is text. */
interface Vector {
  numbers(): Float64Array;
  cell?(row: number): Cell;
  isText?: boolean;
  /** Its cells are numbers. Neither holds of nulls alone, or of text that spells a number. */
  isNumber?: boolean;
  column?: Column;
  /** The results that doubles would have rounded, by row. */
  exact?: Map<number, Cell>;
}

const computed = (values: Float64Array): Vector => ({ numbers: () => values, isNumber: true });

const isNumberCell = (cell: Cell): boolean => typeof cell !== 'string' && cellToNumber(cell) !== undefined;

function constant(value: Cell, length: number): Vector {
  const number = value === null ? NaN : cellToNumber(value);
  const numbers = (): Float64Array => {
    if (number === undefined)
      throw new UsageError(`the text ${quote(cellToText(value))} is used as a number`);
    return new Float64Array(length).fill(number);
  };
  return { numbers, cell: () => value, isText: typeof value === 'string', isNumber: isNumberCell(value) };
}

function columnVector(rows: Rows, column: Column): Vector {
  const first = firstValueOf(column);
  const isText =
    column.type === 'lstring' && first === null
      ? true
      : typeof first === 'string' && cellToNumber(first) === undefined;
  return {
    numbers: () => numbersOf(rows, column, NaN),
    cell: (row) => cellAt(column, row),
    isText,
    isNumber: isNumberCell(first),
    column,
  };
}

function cellsIn(vector: Vector, numbers?: Float64Array): (row: number) => Cell {
  if (vector.cell) return vector.cell;
  const values = numbers ?? vector.numbers();
  return (row) => vector.exact?.get(row) ?? values[row];
}

/** Whether alphabetical order is right for these two: a quoted name, such as 170817A, or ISO dates and a year. */
function ordersByLetters(text: Vector, number: Vector): boolean {
  if (text.column === undefined) {
    const given = cellToText(text.cell!(0));
    return /^(?!now$|today$|yesterday$)(\w*[a-z_]\w*)?$/i.test(given) && cellToNumber(given) === undefined;
  }
  const isYear = number.column === undefined && /^(19|20)\d\d$/.test(cellToText(number.cell?.(0)));
  return isYear && /^\d{4}-\d\d/.test(cellToText(firstValueOf(text.column)));
}

/** Other text must parse as a number to be ordered against one, since as text 10 would sort before 5. */
function comparesAsText(name: string, args: Vector[]): boolean {
  const [text, number] = [args.find(({ isText }) => isText), args.find(({ isNumber }) => isNumber)];
  if (!text) return false;
  return name === 'equal' || name === 'unequal' || !number || ordersByLetters(text, number);
}

function textComparison(compare: Operation, [a, b]: Vector[], length: number): Vector {
  const [left, right] = [cellsIn(a), cellsIn(b)];
  return computed(
    new Float64Array(length).map((_, row) => {
      const cells = [left(row), right(row)];
      const [x, y] = cells.map(cellToText);
      return compare(cells.includes(null) ? NaN : x === y ? 0 : x < y ? -1 : 1, 0, 0);
    }),
  );
}

function applied(name: string, args: Vector[], length: number): Vector {
  if (name === 'isnull' && args.length === 1) {
    const { cell } = args[0];
    return cell
      ? computed(new Float64Array(length).map((_, row) => +(cell(row) === null)))
      : applied('isnan', args, length);
  }
  const operation = operationNamed(name, args.length);
  if (args.length > operation.length)
    return args.reduce((sofar, next) => applied(name, [sofar, next], length));
  const isComparison = COMPARISONS.has(name);
  if (isComparison && comparesAsText(name, args)) return textComparison(operation, args, length);
  if (name === 'where' && args.slice(1).some(({ cell, exact }) => cell ?? exact)) {
    const tests = args[0].numbers();
    const [yes, no] = [cellsIn(args[1]), cellsIn(args[2])];
    const numbers = (): Float64Array =>
      applied(
        name,
        [computed(tests), ...args.slice(1).map((arg) => computed(arg.numbers()))],
        length,
      ).numbers();
    return {
      numbers,
      cell: (row) => (tests[row] ? yes : no)(row),
      isText: args[1].isText || args[2].isText,
      isNumber: args[1].isNumber && args[2].isNumber,
    };
  }
  const operands = args.map((arg) => arg.numbers());
  const [a, b = a] = operands;
  const values = operateOnRows(name, operation, operands);
  const exactly = EXACT_OPERATIONS.get(isComparison ? 'subtract' : name);
  if (!exactly || !operands.some(mayNeedExactness)) return computed(values);
  const [left, right] = [cellsIn(args[0], a), cellsIn(args.at(-1)!, b)];
  const exact = new Map<number, Cell>();
  for (let row = 0; row < length; row++) {
    const size = Math.max(Math.abs(a[row]), Math.abs(b[row]));
    if (!needsExactness(size) || isDoubleMoreAccurate(name, a[row], b[row], values[row])) continue;
    if (isComparison && Math.abs(a[row] - b[row]) > size * 1e-15) continue;
    const result = exactly(nanosOf(left(row)), nanosOf(right(row)));
    if (isComparison) values[row] = operation(Number(result), 0, 0);
    else {
      exact.set(row, cellOfNanos(result));
      values[row] = cellToNumber(exact.get(row))!;
    }
  }
  return { ...computed(values), exact: exact.size > 0 ? exact : undefined };
}

/** `used` gains the columns that are read. */
function evaluate(tree: SyntaxTree, rows: Rows, used: Column[] = []): Vector {
  if (tree.op === 'literal') return constant(tree.value, rows.length);
  if (tree.op === 'apply')
    return applied(
      tree.name,
      tree.args.map((arg) => evaluate(arg, rows, used)),
      rows.length,
    );
  const fixed = CONSTANTS.get(tree.name);
  if (fixed !== undefined && !findColumn(rows, tree.name)) return constant(fixed, rows.length);
  used.push(columnNamed(rows, tree.name));
  return columnVector(rows, used.at(-1)!);
}

/** `x == null` would be false for every row, which is never what is meant. */
function checked(tree: SyntaxTree): SyntaxTree {
  if (tree.op !== 'apply') return tree;
  const args = tree.args.map(checked);
  const others = args.filter((arg) => !(arg.op === 'literal' && arg.value === null));
  if (others.length === 1 && ['equal', 'unequal'].includes(tree.name)) {
    const isNull: SyntaxTree = { op: 'apply', name: 'isnull', args: others };
    return tree.name === 'equal' ? isNull : { op: 'apply', name: 'not', args: [isNull] };
  }
  operationNamed(tree.name === 'isnull' ? 'isnan' : tree.name, args.length);
  return { ...tree, args };
}

export async function compileExpression(text: string): Promise<Expression> {
  const tree = checked(await parseExpression(text));
  return {
    numbers: (rows) => evaluate(tree, rows).numbers(),
    column(rows, name) {
      const used: Column[] = [];
      const vector = evaluate(tree, rows, used);
      if (vector.column) return { ...vector.column, name };
      const isTest = tree.op === 'apply' && BOOLEAN_OPERATIONS.includes(tree.name);
      const type = vector.isText ? 'lstring' : isTest ? 'int_4s' : 'real_8';
      if (!vector.cell && !vector.exact) return { name, type, values: keepingNulls(vector.numbers(), used) };
      const cell = cellsIn(vector);
      const isNull = (row: number): boolean =>
        Number.isNaN(cell(row)) && used.some((input) => cellAt(input, row) === null);
      return {
        name,
        type,
        values: Array.from({ length: rows.length }, (_, row) => (isNull(row) ? null : cell(row))),
      };
    },
  };
}

export type PointFunction = (point: ArrayLike<number>) => number;

function pointFunction(tree: SyntaxTree, variables: readonly string[]): PointFunction {
  if (tree.op === 'apply') {
    const operation = operationNamed(tree.name, tree.args.length);
    const args = tree.args.map((arg) => pointFunction(arg, variables));
    if (args.length === 1) return (point) => operation(args[0](point), 0, 0);
    if (operation.length === 3) return (point) => operation(args[0](point), args[1](point), args[2](point));
    return args.reduce((a, b) => (point) => operation(a(point), b(point), 0));
  }
  if (tree.op === 'literal') {
    const [literal] = constant(tree.value, 1).numbers();
    return () => literal;
  }
  const { name } = tree;
  const index = variables.indexOf(name);
  if (index >= 0) return (point) => point[index];
  const value = CONSTANTS.get(name);
  if (value !== undefined) return () => value;
  throw new UsageError(
    `the expression uses ${name}, which is not one of its variables; ${suggest(name, variables)}`,
  );
}

/** For densities and selection functions: `point` holds the variables in this order. */
export async function compileFunction(text: string, variables: readonly string[]): Promise<PointFunction> {
  return pointFunction(await parseExpression(text), variables);
}
