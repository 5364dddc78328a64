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

/** Those whose result is true or false. */
export const TESTS = [...COMPARISONS.keys(), 'and', 'or', 'xor', 'not', 'isnan', 'isfinite', 'isnull'];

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
  if (/^bit(And|Or)$/.test(name)) throw new UsageError('an expression has no & or |; write and, or');
  const operation = ALLOWED.get(name);
  if (!operation)
    throw new UsageError(`an expression cannot use ${quote(name)}; ${suggest(name, Object.keys(FUNCTIONS))}`);
  if (argumentCount === operation.length || (FOLDING.includes(name) && argumentCount > 2)) return operation;
  throw new UsageError(
    `${name} takes ${operation.length} ${operation.length === 1 ? 'argument' : 'arguments'}, not ${argumentCount}`,
  );
}
