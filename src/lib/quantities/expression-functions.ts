/** All that an expression can call. Truth is 1 and falsehood 0; NaN, which a null becomes, is false. */
import { UsageError, quote } from '../errors.js';
import { erf, erfc, lnGamma } from '../numeric/special.js';
import { suggest } from '../tables/fields.js';

export type Operation = (a: number, b: number, c: number) => number;

export const COMPARISONS = new Map<string, Operation>(
  Object.entries<Operation>({
    equal: (a, b) => +(a === b),
    unequal: (a, b) => +(a !== b),
    smaller: (a, b) => +(a < b),
    smallerEq: (a, b) => +(a <= b),
    larger: (a, b) => +(a > b),
    largerEq: (a, b) => +(a >= b),
  }),
);

const OPERATORS: Record<string, Operation> = {
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
  unaryMinus: (a) => -a,
  and: (a, b) => (a && b ? 1 : 0),
  or: (a, b) => (a || b ? 1 : 0),
  xor: (a, b) => +(!a !== !b),
  not: (a) => +!a,
};

/** An operation on every row. A call a row is slow, so comparisons and logic look up their four possible results. */
export function operateOnRows(
  name: string,
  operation: Operation,
  [a, b = a, c = a]: Float64Array[],
): Float64Array {
  const values = new Float64Array(a.length);
  const resultsFor = (...pairs: number[][]): Float64Array =>
    Float64Array.from(pairs, ([x, y]) => operation(x, y, 0));
  if (COMPARISONS.has(name)) lookUpOrder(resultsFor([NaN, 0], [0, 1], [1, 0], [0, 0]), a, b, values);
  else if (LOGIC.includes(name)) lookUpTruth(resultsFor([0, 0], [1, 0], [0, 1], [1, 1]), a, b, values);
  else for (let row = 0; row < values.length; row++) values[row] = operation(a[row], b[row], c[row]);
  return values;
}

function lookUpOrder(results: Float64Array, a: Float64Array, b: Float64Array, values: Float64Array): void {
  for (let row = 0; row < values.length; row++)
    values[row] = results[+(a[row] <= b[row]) + 2 * +(a[row] >= b[row])];
}

function lookUpTruth(results: Float64Array, a: Float64Array, b: Float64Array, values: Float64Array): void {
  for (let row = 0; row < values.length; row++)
    values[row] = results[+(Math.abs(a[row]) > 0) + 2 * +(Math.abs(b[row]) > 0)];
}

const LOGIC = ['and', 'or', 'xor', 'not'];

/** Those whose result is true or false. */
export const BOOLEAN_OPERATIONS = [...COMPARISONS.keys(), ...LOGIC, 'isnan', 'isfinite', 'isnull'];

const MATH =
  'abs sign sqrt cbrt exp expm1 log log10 log2 log1p sin cos tan asin acos atan atan2 sinh cosh tanh floor ceil round pow min max hypot';

const FUNCTIONS: Record<string, Operation> = {
  ...Object.fromEntries(MATH.split(' ').map((name) => [name, Math[name as 'pow']])),
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
  hypot: (a, b) => Math.hypot(a, b),
  ln: Math.log,
  mod: (a, b) => (a % b !== 0 && a < 0 !== b < 0 ? (a % b) + b : (a % b) + 0),
  erf: (a) => erf(a),
  erfc: (a) => erfc(a),
  lgamma: (a) => lnGamma(a),
  isnan: (a) => +Number.isNaN(a),
  isfinite: (a) => +Number.isFinite(a),
  ifnull: (a, b) => (Number.isNaN(a) ? b : a),
  where: (test, a, b) => (test ? a : b),
};

export const CONSTANTS = new Map(Object.entries({ pi: Math.PI, e: Math.E, inf: Infinity, nan: NaN }));

/** These take two arguments or more. */
const FOLDING = ['min', 'max', 'hypot'];

const ALLOWED = new Map([...COMPARISONS, ...Object.entries({ ...OPERATORS, ...FUNCTIONS })]);

export function operationNamed(name: string, argumentCount: number): Operation {
  if (/^bit(And|Or)$/.test(name))
    throw new UsageError('an expression cannot use & or |; write "and" or "or"');
  const operation = ALLOWED.get(name);
  if (!operation)
    throw new UsageError(`an expression cannot use ${quote(name)}; ${suggest(name, Object.keys(FUNCTIONS))}`);
  if (argumentCount === operation.length || (FOLDING.includes(name) && argumentCount > 2)) return operation;
  throw new UsageError(
    `${name} takes ${operation.length} ${operation.length === 1 ? 'argument' : 'arguments'}, not ${argumentCount}`,
  );
}
