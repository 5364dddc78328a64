import { Failure, UsageError } from './errors.js';

/** Each limit is far above real use; the environment variable GWKIT_MAX_<NAME> changes it. */
export const LIMITS = {
  DEPTH: { value: 200, what: 'nesting depth of XML, JSON and HDF5' },
  LINE: { value: 2 ** 27, what: 'length of a line, cell or tag, in bytes' },
  COLUMNS: { value: 100_000, what: 'number of columns' },
  ARRAY: { value: 2 ** 28, what: 'number of values in one array' },
  FFT: { value: 2 ** 25, what: 'FFT length, in samples' },
  GRID: { value: 2 ** 27, what: 'number of cells in a grid' },
  TRIALS: { value: 2 ** 23, what: 'number of off-source trials' },
  SCRATCH: { value: 2 ** 37, what: 'size of the scratch files, in bytes' },
  EXPRESSION_DEPTH: { value: 200, what: 'depth of an expression' },
  WAIT: { value: 10, what: 'wait for another program to release a database, in seconds' },
} as const;

export type LimitName = keyof typeof LIMITS;

const inForce = new Map<LimitName, number>();

export function limit(name: LimitName): number {
  let value = inForce.get(name);
  if (value === undefined) {
    value = Number(process.env[`GWKIT_MAX_${name}`] || LIMITS[name].value);
    if (!(value > 0)) throw new UsageError(`GWKIT_MAX_${name} must be a positive number`);
    inForce.set(name, value);
  }
  return value;
}

/** Call before allocating or recursing by an amount that the input chose. */
export function checkLimit(name: LimitName, amount: number, where?: string): void {
  if (amount <= limit(name)) return;
  const message = `the ${LIMITS[name].what}, ${amount}, exceeds the limit of ${limit(name)}`;
  throw new Failure(`${message}; if that is intended, raise GWKIT_MAX_${name}`, where);
}
