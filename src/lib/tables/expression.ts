/** Expressions over the columns of rows, a batch at a time, or over a few named numbers. */
import { UsageError, quote } from '../errors.js';
import { gpsToSeconds, parseSeconds } from '../time/gps.js';
import { type Cell, cellToNumber, cellToText } from './cell.js';
import { COMPARISONS, CONSTANTS, type Operation, operationNamed } from './expression-functions.js';
import { type Tree, namesIn, parseExpression } from './expression-syntax.js';
import { findColumn, numbersOf, requireColumn, suggest } from './fields.js';
import { type Column, type Rows, cellAt } from './rows.js';

export interface Expression {
  /** The names that it uses, constants such as pi among them. */
  readonly names: readonly string[];
  /** A null counts as NaN. */
  numbers(rows: Rows): Float64Array;
  /** A column or a text keeps its cells; a comparison gives 1 or 0. */
  column(rows: Rows, name: string): Column;
}

/** A value for each row. `cell` is there while the value still has all its digits, or is text. */
interface Vector {
  numbers(): Float64Array;
  cell?(row: number): Cell;
  isText?: boolean;
  column?: Column;
}

const computed = (values: Float64Array): Vector => ({ numbers: () => values });

function constant(value: Cell, length: number): Vector {
  const number = value === null ? NaN : cellToNumber(value);
  const numbers = (): Float64Array => {
    if (number === undefined)
      throw new UsageError(`the text ${quote(cellToText(value))} is used as a number`);
    return new Float64Array(length).fill(number);
  };
  return { numbers, cell: () => value, isText: typeof value === 'string' };
}

function columnVector(rows: Rows, column: Column): Vector {
  let first: Cell = null;
  for (let row = 0; row < rows.length && first === null; row++) first = cellAt(column, row);
  const isText = typeof first === 'string' && cellToNumber(first) === undefined;
  return { numbers: () => numbersOf(rows, column, NaN), cell: (row) => cellAt(column, row), isText, column };
}

/** a - b from the digits, for GPS times and IDs, which doubles would round; undefined for other values. */
function exactDifference(a: Cell, b: Cell): number | undefined {
  const [x, y] = [cellToText(a), cellToText(b)];
  if (/^-?\d+$/.test(x) && /^-?\d+$/.test(y)) return Number(BigInt(x) - BigInt(y));
  const isTime = (text: string): boolean => /^\d{9,10}(\.\d{1,9})?$/.test(text) && Number(text) < 9e9;
  return isTime(x) && isTime(y) ? gpsToSeconds(parseSeconds(x)! - parseSeconds(y)!) : undefined;
}

function textComparison(compare: Operation, [a, b]: Vector[], length: number): Vector {
  const texts = (vector: Vector): ((row: number) => Cell) =>
    vector.cell ??
    (
      (values) => (row: number) =>
        values[row]
    )(vector.numbers());
  const [left, right] = [texts(a), texts(b)];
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
  if (isComparison && args.some(({ isText }) => isText)) return textComparison(operation, args, length);
  if (name === 'where' && args[1].cell && args[2].cell) {
    const tests = args[0].numbers();
    const numbers = (): Float64Array =>
      applied(
        name,
        [computed(tests), ...args.slice(1).map((arg) => computed(arg.numbers()))],
        length,
      ).numbers();
    return {
      numbers,
      cell: (row) => args[tests[row] ? 1 : 2].cell!(row),
      isText: args[1].isText || args[2].isText,
    };
  }
  const [a, b = a, c = a] = args.map((arg) => arg.numbers());
  const values = new Float64Array(length);
  for (let row = 0; row < length; row++) values[row] = operation(a[row], b[row], c[row]);
  const [left, right] = args.map(({ cell }) => cell);
  if (left && right && (isComparison || name === 'subtract')) {
    for (let row = 0; row < length; row++) {
      if (!(Math.abs(a[row]) >= 1e8) || (isComparison && a[row] !== b[row])) continue;
      const difference = exactDifference(left(row), right(row));
      if (difference !== undefined) values[row] = operation(difference, 0, 0);
    }
  }
  return computed(values);
}

function evaluate(tree: Tree, rows: Rows): Vector {
  if (tree.op === 'literal') return constant(tree.value, rows.length);
  if (tree.op === 'apply')
    return applied(
      tree.name,
      tree.args.map((arg) => evaluate(arg, rows)),
      rows.length,
    );
  const fixed = CONSTANTS.get(tree.name);
  if (fixed !== undefined && !findColumn(rows, tree.name)) return constant(fixed, rows.length);
  return columnVector(rows, requireColumn(rows, tree.name));
}

/** `x == null` would be false for every row, which is never what is meant. */
function checked(tree: Tree): Tree {
  if (tree.op !== 'apply') return tree;
  const args = tree.args.map(checked);
  const others = args.filter((arg) => !(arg.op === 'literal' && arg.value === null));
  if (others.length === 1 && ['equal', 'unequal'].includes(tree.name)) {
    const isNull: Tree = { op: 'apply', name: 'isnull', args: others };
    return tree.name === 'equal' ? isNull : { op: 'apply', name: 'not', args: [isNull] };
  }
  operationNamed(tree.name === 'isnull' ? 'isnan' : tree.name, args.length);
  return { ...tree, args };
}

export async function compileExpression(text: string): Promise<Expression> {
  const tree = checked(await parseExpression(text));
  return {
    names: namesIn(tree),
    numbers: (rows) => evaluate(tree, rows).numbers(),
    column(rows, name) {
      const { column, cell, numbers } = evaluate(tree, rows);
      return column
        ? { ...column, name }
        : { name, values: cell ? Array.from({ length: rows.length }, (_, row) => cell(row)) : numbers() };
    },
  };
}

export type PointFunction = (point: ArrayLike<number>) => number;

function pointFunction(tree: Tree, variables: readonly string[]): PointFunction {
  if (tree.op === 'apply') {
    const operation = operationNamed(tree.name, tree.args.length);
    const args = tree.args.map((arg) => pointFunction(arg, variables));
    if (args.length === 1) return (point) => operation(args[0](point), 0, 0);
    if (operation.length === 3) return (point) => operation(args[0](point), args[1](point), args[2](point));
    return args.reduce((a, b) => (point) => operation(a(point), b(point), 0));
  }
  const index = tree.op === 'name' ? variables.indexOf(tree.name) : -1;
  if (index >= 0) return (point) => point[index];
  const value = tree.op === 'name' ? CONSTANTS.get(tree.name) : constant(tree.value, 1).numbers()[0];
  if (value !== undefined) return () => value;
  const [name] = namesIn(tree);
  throw new UsageError(
    `the expression uses ${name}, which is not one of its variables; ${suggest(name, variables)}`,
  );
}

/** For densities and selection functions: `point` holds the variables in this order. */
export async function compileFunction(text: string, variables: readonly string[]): Promise<PointFunction> {
  return pointFunction(await parseExpression(text), variables);
}
